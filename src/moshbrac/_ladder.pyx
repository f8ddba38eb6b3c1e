"""Matrix elements of the oscillator ladder operators, factored into tables that fit a cache."""

from libc.math cimport ldexp
from libc.string cimport memset

from moshbrac._checks cimport NO_MEMORY, OK
from moshbrac._memory cimport reserve
from moshbrac._simd cimport MAX_LANES
from moshbrac._states cimport epsilon_of, l1_of, l2_of, level_of, phase, width_of

cdef Radial tables


cdef void fill_radial() noexcept nogil:
    cdef int n, ell
    cdef double product
    for n in range(2 * MAX_QUANTA + 8):
        tables.root[n] = sqrt(n)
    for ell in range(MAX_QUANTA + 1):
        product = 1
        for n in range((MAX_QUANTA - ell) // 2 + 1):
            tables.step[ell][n] = sqrt(2 * n * (2 * n + 2 * ell + 1))
            tables.norm[ell][n] = ldexp(1 / sqrt(product), -6 * n)
            # One root of the whole product rounds least; the power of two keeps it in range.
            product *= (2 * n + 2) * (2 * n + 2 * ell + 3) / 4096.0


fill_radial()


cdef const Radial* radial() noexcept nogil:
    return &tables


cdef int build_ladder(Ladder* ladder, Buffer* memory, int nq, int L, int pitch, int first,
                      int stride, double scale) noexcept nogil:
    # For the blocks nq, nq - 2, ... Cell k of each pitch stands for N = first + k * stride.
    cdef int top = level_of(nq, L), eps = epsilon_of(nq, L), period = pitch + MAX_LANES
    cdef int count = (width_of(nq, L) - first + stride - 1) // stride, r, k, n, p, q
    cdef Py_ssize_t radial_size = (top + 2) * pitch + MAX_LANES, angular_size = (top + 2) * period
    cdef Py_ssize_t size = 5 * radial_size + 3 * angular_size
    cdef double* cells = reserve(memory, size)
    if cells == NULL:
        return NO_MEMORY
    memset(cells, 0, size * sizeof(double))
    ladder.top, ladder.pitch, ladder.period, ladder.count = top, pitch, period, count
    ladder.u1 = cells
    ladder.v1 = ladder.u1 + radial_size
    ladder.u2 = ladder.v1 + radial_size
    ladder.v2 = ladder.u2 + radial_size
    ladder.plus = ladder.v2 + radial_size
    ladder.down = ladder.plus + angular_size
    ladder.up = ladder.down + angular_size
    ladder.sign = ladder.up + angular_size

    for r in range(top + 2):
        for k in range(count):
            n = first + k * stride
            p, q = l1_of(r, n, eps), l2_of(r, n, L)
            ladder.u1[r * pitch + k] = tables.root[2 * r]
            ladder.v1[r * pitch + k] = tables.root[2 * p + 1]
            ladder.u2[(top + 1 - r) * pitch + k] = tables.root[2 * r]
            ladder.v2[(top + 1 - r) * pitch + k] = tables.root[2 * q + 1]
            ladder.sign[r * pitch + k] = phase(n)
            ladder.plus[r * period + k] = scale * psi(p + q, p, q, L)
            ladder.down[r * period + k] = scale * psi(p - q - 1, p, q + 1, L)
            ladder.up[r * period + k] = scale * psi(p - q + 1, p + 1, q, L)
        repeat_row(ladder.plus + r * period, ladder)
        repeat_row(ladder.down + r * period, ladder)
        repeat_row(ladder.up + r * period, ladder)
    return OK
