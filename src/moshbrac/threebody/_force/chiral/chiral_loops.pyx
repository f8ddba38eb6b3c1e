"""The innermost loop of terms.py. Nothing is checked; arrays are contiguous, of ints or doubles."""

from moshbrac._base.buffers cimport address


cdef struct Multiplet:
    int first_state, first_function, count


cdef inline double dot(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    cdef double[4] sums = [0, 0, 0, 0]
    cdef Py_ssize_t i, k
    for i in range(count // 4):
        for k in range(4):
            sums[k] += a[4 * i + k] * b[4 * i + k]
    for i in range(count - count % 4, count):
        sums[0] += a[i] * b[i]
    return (sums[0] + sums[2]) + (sums[1] + sums[3])


def integrate_hyperradius(angular, hyperradial, bras, kets, out):
    """Set out[state of a bra, state of a ket] to angular[bra, ket] . hyperradial[their functions].

    Each row of `bras` and `kets` is a Multiplet.
    """
    cdef const double* values = address(angular)
    cdef const double* products = address(hyperradial)
    cdef const Multiplet* bra = <Multiplet*>address(bras)
    cdef const Multiplet* ket = <Multiplet*>address(kets)
    cdef double* cells = address(out)
    cdef Py_ssize_t rows = len(bras), columns = len(kets), size = len(out), a, b, i, k
    cdef Py_ssize_t functions = len(hyperradial), rank = hyperradial.shape[2]
    cdef const double* row
    with nogil:
        for a in range(rows):
            for i in range(bra[a].count):
                row = products + (bra[a].first_function + i) * functions * rank
                for b in range(columns):
                    for k in range(ket[b].count):
                        cells[(bra[a].first_state + i) * size + ket[b].first_state + k] = dot(
                            values + (a * columns + b) * rank,
                            row + (ket[b].first_function + k) * rank, rank)
