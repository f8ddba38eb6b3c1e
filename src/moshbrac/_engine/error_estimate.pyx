"""Which columns the recursion cannot be trusted with. docs/algorithm.md derives the estimate.

A plan depends on quantum numbers and the tolerance alone, so results are reproducible.
"""

from libc.math cimport INFINITY, sqrt

from moshbrac._base.states cimport dimension, epsilon_of, l1_of, l2_of, level_of, nq_at
from moshbrac._engine.coefficients cimport Radial, radial

cdef enum:
    PROBES = 4
    SAFE_QUANTA = 24  # the estimate restarts nothing up to here, at any tolerance we accept
    EARLY_STEPS = 12  # the latest at which restarting a whole level is tried

# Calibrated against measured errors; tools/sweep.py checks the margin that is left.
cdef double ROUNDING = 6e-17  # an element's error per unit of the estimate
cdef double SEED_WEIGHT = 4   # of a starting column's error
cdef double SEED_SHARE = 0.1  # of the cap: a worse start would make its whole family restart
cdef double ROTATED = 3       # the probes of a rotated column


cdef struct Model:
    int top, L, eps, m, l1, l2
    double cap       # of the estimate
    double seed      # the growth within the starting column
    double asymmetry  # 1 for l1 = l2, and up to sqrt(L / 2)


cdef Model model_of(int top_nq, int L, int m, int n, double tol) noexcept nogil:
    cdef int eps = epsilon_of(top_nq, L), middle = (L - eps) // 2, j
    cdef double above = 1, below = 1
    # Step j of G's recursion scales an error by up to g(j, n) / g(j, middle).
    for j in range(1, m + 1):
        above *= (2 * l1_of(j, middle, eps) - 1) * (2 * l2_of(j, middle, L) - 1) / 4096.0
        below *= (2 * l1_of(j, n, eps) - 1) * (2 * l2_of(j, n, L) - 1) / 4096.0
    return Model(
        top=level_of(top_nq, L), L=L, eps=eps, m=m, l1=l1_of(m, n, eps), l2=l2_of(m, n, L),
        cap=min(tol, 0.1) / ROUNDING, seed=sqrt(above / below),
        asymmetry=(L + eps + 1) / sqrt((2 * l1_of(0, n, eps) + 1) * (2 * l2_of(0, n, L) + 1)))


cdef void propagate(const Model* model, int steps, double[PROBES]* probes) noexcept nogil:
    # Takes the probes of the columns with n1 + n2 = steps - 1 to those with `steps`.
    cdef int level = model.m + steps, n1, k
    cdef int low = model.L + model.eps + 1, high = low + 2 * level
    cdef const Radial* tables = radial()
    # No state of this level has a larger a(n1, l1) + a(n2, l2), here divided by the level.
    cdef double largest = sqrt(high * high - low * low) / level, gain, share, second
    cdef double first[PROBES]
    for k in range(PROBES):
        first[k] = probes[steps][k] = 0
    for n1 in range(steps + 1):
        gain = largest / (tables.step[model.l1][n1] + tables.step[model.l2][steps - n1])
        for k in range(PROBES):
            second, share = probes[n1][k], n1 + model.m * (k / (PROBES - 1.0))
            probes[n1][k] = gain * (share * first[k] + (level - share) * second) + 1
            first[k] = second


cdef inline double estimate(const Model* model, double[PROBES]* probes, int columns,
                            double seed) noexcept nogil:
    # The largest of some columns.
    cdef double worst = 0
    cdef int i
    for i in range(columns):
        worst = max(worst, max(max(probes[i][0], probes[i][1]), max(probes[i][2], probes[i][3])))
    return model.asymmetry * (model.asymmetry * worst + SEED_WEIGHT * seed * sqrt(worst))


cdef double simulate(const Model* model, int early, double fraction, double budget,
                     RestartPlan* plan) noexcept nogil:
    # Restarts the whole level `early`, and wherever a column passes the cap, all of its level
    # above fraction * cap. Returns the cost, and gives up once that passes the budget.
    cdef double probes[MAX_LEVELS][PROBES]
    cdef double seed = model.seed, cost = 0, worst, limit
    cdef int steps, n1, k, count, nq
    for k in range(PROBES):
        probes[0][k] = 1
    for steps in range(model.top - model.m + 1):
        if steps:
            propagate(model, steps, probes)
        worst, count = estimate(model, probes, steps + 1, seed), 0
        plan.marks[steps][0] = plan.marks[steps][1] = 0
        if steps == early or steps == 0 and worst > SEED_SHARE * model.cap:
            limit = 0
        elif worst > model.cap:
            limit = fraction * model.cap
        else:
            continue
        for n1 in range(steps + 1):
            if estimate(model, probes + n1, 1, seed) > limit:
                plan.marks[steps][n1 >> 6] |= 1ULL << (n1 & 63)
                count += 1
                for k in range(PROBES):
                    probes[n1][k] = ROTATED
        if count == steps + 1:
            seed = 1
        # Each pass of up to four columns costs about one column more, over nq + 40 terms.
        nq = nq_at(model.m + steps, model.L, model.eps)
        cost += <double>(count + (count + 3) // 4) * dimension(nq, model.L) * (nq + 40)
        if cost > budget:
            break
    plan.restarts = cost > 0
    return cost


cdef void make_plan(RestartPlan* plan, int top_nq, int L, int m, int n, double tol) noexcept nogil:
    # Errors grow fastest in the first steps, where a level has few and short columns. Restarting
    # one of those whole often saves many later restarts, so the cheapest of several plans is kept.
    plan.restarts = False
    if top_nq <= SAFE_QUANTA:
        return
    cdef Model model = model_of(top_nq, L, m, n, tol)
    cdef double best = simulate(&model, -1, 1, INFINITY, plan), cost
    cdef int early, wide
    cdef RestartPlan trial
    if not plan.restarts:
        return
    for early in range(-1, min(<int>EARLY_STEPS, model.top - m) + 1):
        for wide in range(2):
            cost = simulate(&model, early, 0.1 if wide else 1, best, &trial)
            if cost < best:
                best, plan[0] = cost, trial


cdef bint passes_cap(int top_nq, int L, int m, int n, double tol) noexcept nogil:
    # What `make_plan` takes for granted up to SAFE_QUANTA.
    cdef Model model = model_of(top_nq, L, m, n, tol)
    cdef RestartPlan plan
    return simulate(&model, -1, 1, 0, &plan) > 0
