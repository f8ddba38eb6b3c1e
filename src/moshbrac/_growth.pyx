"""Which columns the recursion cannot be trusted with. docs/algorithm.md derives the estimate.

It depends on quantum numbers and the tolerance alone, so results are reproducible.
"""

from libc.math cimport sqrt

from moshbrac._ladder cimport Radial, radial
from moshbrac._states cimport dimension, epsilon_of, l1_of, l2_of, level_of, nq_at, width_of

# Calibrated against measured errors; tools/sweep.py checks the margin that is left.
cdef double ROUNDING = 6e-17  # an element's error per unit of the estimate
cdef double SEED_WEIGHT = 4   # of a starting column's error
cdef double SEED_SHARE = 0.1  # of the cap: a worse start would make its whole family restart
cdef float ROTATED = 3        # the probes of a rotated column


cdef double seed_growth(int L, int eps, int m, int n) noexcept nogil:
    # Step j of G's recursion scales an error by up to g(j, n) / g(j, middle).
    cdef int middle = (L - eps) // 2, j
    cdef double above = 1, below = 1
    for j in range(1, m + 1):
        above *= (2 * l1_of(j, middle, eps) - 1) * (2 * l2_of(j, middle, L) - 1) / 4096.0
        below *= (2 * l1_of(j, n, eps) - 1) * (2 * l2_of(j, n, L) - 1) / 4096.0
    return sqrt(above / below)


cdef inline void reset(float* column, float value) noexcept nogil:
    cdef int k
    for k in range(PROBES):
        column[k] = value


cdef int plan_restarts(Growth* growth, int nq, int L, int m, int n, double tol,
                       int* restarts) noexcept nogil:
    # Takes `growth` to the family's level at nq. Lists the n1 to restart, ascending, and returns
    # their number.
    cdef int level = level_of(nq, L), eps = epsilon_of(nq, L), steps = level - m
    cdef int l1 = l1_of(m, n, eps), l2 = l2_of(m, n, L), count = 0, n1, k
    cdef float cap = <float>min(tol / ROUNDING, 1e15), gain, share, worst
    cdef float first[PROBES]
    cdef float second[PROBES]
    cdef float shift[PROBES]
    cdef double seed, lopsided
    if steps == 0:
        seed = seed_growth(L, eps, m, n)
        lopsided = (L + eps + 1) / sqrt((2 * l1_of(0, n, eps) + 1) * (2 * l2_of(0, n, L) + 1))
        if SEED_WEIGHT * lopsided * seed > SEED_SHARE * cap:
            seed, restarts[0], count = 1, 0, 1
        growth.linear = <float>(lopsided * lopsided)
        growth.root = <float>(SEED_WEIGHT * lopsided * seed)
        reset(growth.columns[0], ROTATED if count else 1)
        return count

    cdef const Radial* tables = radial()
    # No state of this level has a larger a(n1, l1) + a(n2, l2), here over the level.
    cdef double largest = sqrt((nq + 1) * (nq + 1) - (L + eps + 1) * (L + eps + 1)) / level
    for k in range(PROBES):
        shift[k] = <float>(m * k / (PROBES - 1.0))
    reset(first, 0)
    reset(growth.columns[steps], 0)
    for n1 in range(steps + 1):
        gain = <float>(largest / (tables.step[l1][n1] + tables.step[l2][steps - n1]))
        worst = 0
        for k in range(PROBES):
            second[k], share = growth.columns[n1][k], n1 + shift[k]
            growth.columns[n1][k] = gain * (share * first[k] + (level - share) * second[k]) + 1
            first[k] = second[k]
            worst = max(worst, growth.columns[n1][k])
        if growth.linear * worst + growth.root * sqrt(worst) > cap:
            reset(growth.columns[n1], ROTATED)
            restarts[count] = n1
            count += 1
    return count


def restarted(int top, int L, double tol):
    """Count the brackets that a part takes from the rotation. The arguments are not checked."""
    cdef int restarts[MAX_LEVELS]
    cdef int m, n, level, nq
    cdef long long total = 0
    cdef Growth growth
    for m in range(level_of(top, L) + 1):
        for n in range(width_of(top, L)):
            for level in range(m, level_of(top, L) + 1):
                nq = nq_at(level, L, epsilon_of(top, L))
                total += dimension(nq, L) * plan_restarts(&growth, nq, L, m, n, tol, restarts)
    return total
