"""The transformation as a rotation, B = exp(-phi J) diag((-1)^l2), summed as a Chebyshev series.

J changes l1 by one. The states are therefore kept as two halves, by the parity of M + N, and a
series that starts in one half alternates between them.
"""

from libc.math cimport atan2, frexp, isfinite, ldexp
from libc.string cimport memset

from moshbrac._checks cimport NO_MEMORY, NOT_FINITE, OK
from moshbrac._ladder cimport build_ladder
from moshbrac._memory cimport release, reserve
from moshbrac._simd cimport MAX_LANES, Term, loops
from moshbrac._states cimport (
    MAX_LEVELS, MAX_QUANTA, dimension, epsilon_of, l2_of, level_of, mirror_pairs, nq_at, phase,
    position, run_of, width_of,
)
from moshbrac._threads cimport tick

cdef enum:
    MAX_TERMS = 320  # `bessel` starts below order 270 for the largest argument, 200 pi / 4


cdef void aim_rotor(Rotor* rotor, int nq, int L, double co, double si) noexcept nogil:
    rotor.nq, rotor.L, rotor.co, rotor.si, rotor.ready = nq, L, co, si, False


cdef void release_rotor(Rotor* rotor) noexcept nogil:
    release(&rotor.tables[0])
    release(&rotor.tables[1])
    release(&rotor.vectors)
    rotor.ready = False


cdef int prepare(Rotor* rotor) noexcept nogil:
    cdef int pitch = mirror_pairs(width_of(rotor.nq, rotor.L)), odd
    cdef double co = rotor.co, si = rotor.si
    for odd in range(2):
        if build_ladder(&rotor.ladders[odd], &rotor.tables[odd], rotor.nq, rotor.L, pitch, odd,
                        2, 1) != OK:
            return NO_MEMORY
    rotor.exchanged, rotor.sign = abs(si) > abs(co), 1
    if rotor.exchanged:
        co, si, rotor.sign = si, co, phase(epsilon_of(rotor.nq, rotor.L))
    if co < 0:
        co, si, rotor.sign = -co, -si, rotor.sign * phase(rotor.nq)
    rotor.angle, rotor.ready = atan2(si, co), True
    return OK


cdef int bessel(double z, double* values) noexcept nogil:
    # J_0(z), J_1(z), ... by Miller's downward recurrence; returns the last order that matters.
    cdef int last = 0, k
    cdef double bound = 1, total = 0
    if abs(z) < 1e-20:
        values[0], values[1] = 1, z / 2
        return z != 0
    while bound > 1e-22:
        last += 1
        bound *= abs(z) / (2 * last)
    values[last + 1], values[last] = 0, 1
    for k in range(last, 0, -1):
        values[k - 1] = 2 * k / z * values[k] - values[k + 1]
    for k in range(last - last % 2, 0, -2):
        total += 2 * values[k]
    total += values[0]
    for k in range(last + 1):
        values[k] /= total
    while last > 1 and abs(values[last]) < 2e-17:
        last -= 1
    return last


# A batch of vectors at one level. Each is four halves: the two latest terms and the two sums.
cdef struct Batch:
    int level, count, pitch
    ptrdiff_t starts[MAX_LEVELS + 1]
    Py_ssize_t span
    double* cells


cdef int open_batch(Rotor* rotor, Batch* batch, int level, int count) noexcept nogil:
    cdef int m
    if not rotor.ready and prepare(rotor) != OK:
        return NO_MEMORY
    batch.level, batch.count, batch.pitch = level, count, rotor.ladders[0].pitch
    cdef Py_ssize_t margin = whole_vectors(batch.pitch + 1)
    batch.starts[0] = margin
    for m in range(level + 1):
        batch.starts[m + 1] = batch.starts[m] + whole_vectors((level - m + 1) * batch.pitch)
    batch.span = batch.starts[level + 1] + margin
    batch.cells = reserve(&rotor.vectors, 4 * count * batch.span)
    if batch.cells == NULL:
        return NO_MEMORY
    memset(batch.cells, 0, 4 * count * batch.span * sizeof(double))
    return OK


cdef inline Py_ssize_t whole_vectors(Py_ssize_t count) noexcept nogil:
    return (count + MAX_LANES - 1) // MAX_LANES * MAX_LANES


cdef inline double* cell(const Batch* batch, int vector, int m, int n1, int n) noexcept nogil:
    # A state's place among the terms; its sum lies two spans further.
    return (batch.cells + (4 * vector + ((m + n) & 1)) * batch.span + batch.starts[m]
            + n1 * batch.pitch + (n >> 1))


cdef inline double input_sign(const Rotor* rotor, int m, int n) noexcept nogil:
    return rotor.sign if rotor.exchanged else rotor.sign * phase(l2_of(m, n, rotor.L))


cdef inline double result(const Rotor* rotor, const Batch* batch, int vector, int m, int n1,
                          int n) noexcept nogil:
    if rotor.exchanged:
        n1, n = batch.level - m - n1, width_of(rotor.nq, rotor.L) - 1 - n
    return cell(batch, vector, m, n1, n)[2 * batch.span]


cdef int sum_series(const Rotor* rotor, const Batch* batch, int half, int low, int high, int m,
                    Watch* watch) noexcept nogil:
    # Adds exp(-angle J) of the terms in `half` to the sums; the other half must be zero. At first
    # only rows with low <= 2 n1 + M <= high and M >= m are occupied; each term reaches one further.
    cdef int nq = nq_at(batch.level, rotor.L, epsilon_of(rotor.nq, rotor.L)), k, status
    cdef double weights[MAX_TERMS]
    cdef int last = bessel(-rotor.angle * nq, weights)
    cdef Py_ssize_t i
    cdef double* source
    cdef Term term
    for k in range(batch.count):
        source = batch.cells + (4 * k + half) * batch.span
        for i in range(batch.span):
            source[i + 2 * batch.span] += weights[0] * source[i]
    term.level, term.count = batch.level, batch.count
    term.starts, term.stride = <ptrdiff_t*>batch.starts, 4 * batch.span
    for k in range(1, last + 1):
        term.parity = (half + k) & 1
        term.low, term.high, term.first_m = low - k, high + k, max(m - k, 0)
        term.source = batch.cells + (1 - term.parity) * batch.span
        term.term = batch.cells + term.parity * batch.span
        term.sum = term.term + 2 * batch.span
        term.gain, term.weight = (0.5 if k == 1 else 1.0) / nq, 2 * weights[k]
        loops().term(rotor.ladders, &term)
        status = tick(watch, 2.0 * batch.count * batch.span)
        if status != OK:
            return status
    return OK


cdef void write_column(const Rotor* rotor, const Batch* batch, int vector, const Family* family,
                       int pitch, int column) noexcept nogil:
    cdef int width = width_of(rotor.nq, rotor.L), m, n1, n
    cdef double* run
    for m in range(batch.level + 1):
        run = run_of(&family.columns, column, m)
        for n1 in range(batch.level - m + 1):
            for n in range(width):
                run[n1 * pitch + n] = result(rotor, batch, vector, m, n1, n)


cdef int rotate_columns(Rotor* rotor, const Family* family, int pitch, int n, const int* n1s,
                        int count, Watch* watch) noexcept nogil:
    # The family's columns n1s, given in ascending order.
    cdef int m = family.level + 1 - family.count, done = 0, i, status
    cdef Batch batch
    while done < count:
        status = open_batch(rotor, &batch, family.level, min(<int>ROTOR_BATCH, count - done))
        if status != OK:
            return status
        for i in range(batch.count):
            cell(&batch, i, m, n1s[done + i], n)[0] = input_sign(rotor, m, n)
        status = sum_series(rotor, &batch, (m + n) & 1,
                            2 * n1s[done] + m + n - width_of(rotor.nq, rotor.L) + 1,
                            2 * n1s[done + batch.count - 1] + m + n, m, watch)
        if status != OK:
            return status
        for i in range(batch.count):
            write_column(rotor, &batch, i, family, pitch, n1s[done + i])
        done += batch.count
    return OK


cdef int rotate_vectors(Rotor* rotor, const double* x, double* out, Py_ssize_t stride, int count,
                        Watch* watch) noexcept nogil:
    # out[:, :count] = B x[:, :count] for finite x with rows `stride` apart; they may be one array.
    cdef int level = level_of(rotor.nq, rotor.L), width = width_of(rotor.nq, rotor.L)
    cdef int half, i, m, n1, n, status
    cdef int exponents[ROTOR_BATCH]
    cdef Py_ssize_t at
    cdef double largest
    cdef Batch batch
    status = open_batch(rotor, &batch, level, count)
    if status != OK:
        return status
    # Each vector is scaled to order 1, clear of overflow and of the loops' flush to zero.
    for i in range(count):
        largest = 0
        for at in range(dimension(rotor.nq, rotor.L)):
            largest = max(largest, abs(x[at * stride + i]))
        frexp(largest, &exponents[i])

    for half in range(2):
        for i in range(count):
            memset(batch.cells + 4 * i * batch.span, 0, 2 * batch.span * sizeof(double))
        for m in range(level + 1):
            for n1 in range(level - m + 1):
                for n in range((m + half) & 1, width, 2):
                    at = position(level, width, m, n1, n) * stride
                    for i in range(count):
                        cell(&batch, i, m, n1, n)[0] = (input_sign(rotor, m, n)
                                                        * ldexp(x[at + i], -exponents[i]))
        status = sum_series(rotor, &batch, half, 0, MAX_QUANTA, 0, watch)
        if status != OK:
            return status

    for m in range(level + 1):
        for n1 in range(level - m + 1):
            for n in range(width):
                at = position(level, width, m, n1, n) * stride
                for i in range(count):
                    out[at + i] = ldexp(result(rotor, &batch, i, m, n1, n), exponents[i])
                    if not isfinite(out[at + i]):
                        status = NOT_FINITE
    return status or tick(watch, 50.0 * count * batch.span)
