"""The innermost loop of matrices.py."""

cdef enum:
    LANES = 4  # independent sums, which the compiler can keep in vectors


# A row of `Group.multiplets`.
cdef struct MultipletSpan:
    int first_state, first_function, count


cdef inline double dot(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    cdef double[LANES] sums = [0, 0, 0, 0]
    cdef Py_ssize_t i, k
    for i in range(count // LANES):
        for k in range(LANES):
            sums[k] += a[LANES * i + k] * b[LANES * i + k]
    for i in range(count - count % LANES, count):
        sums[0] += a[i] * b[i]
    return (sums[0] + sums[2]) + (sums[1] + sums[3])


def integrate_hyperradius(const double[:, ::1] angular, const double[:, :, ::1] hyperradial,
                          const int[:, ::1] bras, const int[:, ::1] kets, double[:, ::1] out):
    """Set out[state of a bra, state of a ket] to angular[bra, ket] . hyperradial[their nu]."""
    cdef const MultipletSpan* bra
    cdef const MultipletSpan* ket
    cdef Py_ssize_t rank = hyperradial.shape[2], a, b, i, k
    with nogil:
        for a in range(bras.shape[0]):
            bra = <const MultipletSpan*>&bras[a, 0]
            for i in range(bra.count):
                for b in range(kets.shape[0]):
                    ket = <const MultipletSpan*>&kets[b, 0]
                    for k in range(ket.count):
                        out[bra.first_state + i, ket.first_state + k] = dot(
                            &angular[a * kets.shape[0] + b, 0],
                            &hyperradial[bra.first_function + i, ket.first_function + k, 0], rank)
