from libc.math cimport sqrt

from moshbrac._base.buffers cimport Buffer
from moshbrac._base.states cimport MAX_LEVELS, MAX_QUANTA
from moshbrac._engine.simd cimport Coefficients


# What depends on one oscillator alone, indexed [l][n] for 2n + l <= MAX_QUANTA.
cdef struct Radial:
    double step[MAX_QUANTA + 1][MAX_LEVELS]  # a(n, l) = sqrt(2n (2n + 2l + 1))
    double norm[MAX_QUANTA + 1][MAX_LEVELS]  # 1 / (a(1, l) ... a(n, l))
    double root[2 * MAX_QUANTA + 8]          # of the index


cdef inline double psi_numerator(double x, double L) noexcept nogil:
    # Of Eq. (21), squared, with x = p + q or p - q.
    return (x * x - L * L) * (x * x - (L + 1) * (L + 1))


cdef inline double psi(double x, double p, double q, double L) noexcept nogil:
    # Zero where the state that it leads to does not exist.
    return sqrt(abs(psi_numerator(x, L) / ((4 * p * p - 1) * (4 * q * q - 1))))


cdef inline void repeat_row(double* row, const Coefficients* coeffs) noexcept nogil:
    cdef int k
    for k in range(coeffs.pitch, coeffs.period):
        row[k] = row[k - coeffs.pitch]


cdef const Radial* radial() noexcept nogil
cdef Py_ssize_t coefficient_cells(int nq, int L, int pitch) noexcept nogil
cdef void place_coefficients(Coefficients* coeffs, double* cells, int nq, int L,
                             int pitch) noexcept nogil
cdef int build_coefficients(Coefficients* coeffs, Buffer* memory, int nq, int L, int pitch,
                            int first, int stride, double scale) noexcept nogil
