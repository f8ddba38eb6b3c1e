/* The loops `powers` and `shears` of loops.h, for loops.c to include.
 *
 * docs/algorithm.md gives the formulas. States are scaled so that all coefficients are ratios of
 * small whole numbers.
 */
#ifndef MOSHBRAC_SHEARS_H
#define MOSHBRAC_SHEARS_H

#include "limbs.h"
#include "loops.h"

/* Taken out of each step and put into the series, against overflow. */
#define STEP_SCALE 64.0

NOINLINE wide multiply_long(wide a, wide b) { return multiply_wide(a, b, MB_LIMBS); }

/* For the tables, which are short. Unused limbs are zero or right, so they do no harm. */
INLINE wide multiply_entries(wide a, wide b, int limbs)
{
    return limbs == 2 ? multiply_wide(a, b, 2) : multiply_long(a, b);
}

INLINE void store_power(double (*table)[MB_POWER_CELLS], int place, wide x, int limbs)
{
    double lanes[MB_LIMBS][LANES];
    store_wide(lanes[0], LANES, x, limbs);
    for (int limb = 0; limb < limbs; limb++) table[limb][place] = lanes[limb][0];
}

/* The rounded tangent defines the angle. All else must agree with it in every limb. */
INLINE void fill_powers(double t, int last, int limbs, mb_powers *out)
{
    const wide square = scale_wide(widen(splat(t)), splat(-t), limbs);
    const wide secant = add_wide(widen(splat(-1)), square, limbs);
    wide term = widen(splat(1)), power = term;
    memset(out, 0, sizeof *out);
    for (int k = 0; k <= last; k++) {
        store_power(out->series, MB_SHEAR_QUANTA - k, term, limbs);
        store_power(out->secants, k, power, limbs);
        term = scale_wide(term, splat(STEP_SCALE * t), limbs);
        term = divide_wide(term, splat(k + 1), splat(1.0 / (k + 1)), limbs);
        power = multiply_entries(power, secant, limbs);
    }
}

static void powers(double t, int limbs, mb_powers *out)
{
    const unsigned mode = flush_subnormals();
    if (limbs == 2) fill_powers(t, mb_most_quanta(2), 2, out);
    else fill_powers(t, mb_most_quanta(limbs), MB_LIMBS, out);
    restore_mode(mode);
}

INLINE int last_n(const mb_shears *job, int l1) { return (l1 < job->L ? l1 : job->L) - job->eps; }

/* What the coefficients of one l1 and one vector of N share in all shells. The first four names
 * give the source's l1, then its l2; a missing source has a factor of zero. */
enum { LESS_LESS, LESS_MORE, MORE_MORE, MORE_LESS, L2, DIVISOR, INVERSE };

INLINE double *factors_of(const mb_shears *job, int l1, int n)
{
    return job->factors + MB_FACTORS * (job->pitch * l1 + n);
}

INLINE void tabulate_factors(const mb_shears *job)
{
    static const double twice_n[MB_MAX_LANES] = {0, 2, 4, 6, 8, 10, 12, 14};
    /* Lowering adds at most n1 to l1, and raising never passes n1' + l1'. */
    const int lowered = (job->e1 + job->l1) / 2, raised = job->target - job->first_n1;
    const int L = job->L, last_l1 = lowered > raised ? lowered : raised;
    const vec one = splat(1);
    for (int l1 = 0; l1 <= last_l1; l1++)
        for (int n = 0; n <= last_n(job, l1); n += LANES) {
            double *const out = factors_of(job, l1, n);
            const vec rise = add(splat(2 * n + job->eps), load(twice_n)); /* L + l1 - l2 */
            const vec l2 = sub(splat(l1 + L), rise), fall = sub(splat(2 * L), rise);
            const vec excess = sub(splat(2 * l1), rise), total = add(excess, splat(2 * L + 3));
            const vec divisor = mul(splat(2 * STEP_SCALE * (2 * l1 + 1)), add(add(l2, l2), one));
            store(out + LESS_LESS * LANES, mul(excess, sub(excess, one)));
            store(out + LESS_MORE * LANES, mul(rise, sub(rise, one)));
            store(out + MORE_MORE * LANES, mul(total, sub(total, one)));
            store(out + MORE_LESS * LANES, mul(fall, sub(fall, one)));
            store(out + L2 * LANES, l2);
            store(out + DIVISOR * LANES, divisor);
            store(out + INVERSE * LANES, divide(leading_ones(last_n(job, l1) + 1 - n), divisor));
        }
}

INLINE wide two_sources(const double *a, vec a_factor, const double *b, vec b_factor,
                        ptrdiff_t pitch, int limbs)
{
    return add_wide(scale_wide(load_wide(a, pitch, limbs), a_factor, limbs),
                    scale_wide(load_wide(b, pitch, limbs), b_factor, limbs), limbs);
}

/* One row from the rows l1 - 1 and l1 + 1 of a neighbouring shell: U^T if lowering, else U. */
typedef struct {
    int e; /* the quanta of the oscillator that has lost one */
    int l1, lowering;
    const double *less, *more;    /* NULL if zero */
    const double *added, *weight; /* a lowered row to add, or NULL */
    double *out;
} row_step;

INLINE void move_quantum(const mb_shears *job, const row_step *step, int limbs)
{
    const ptrdiff_t pitch = job->pitch;
    const row_step row = *step;
    for (int n = 0, last = last_n(job, row.l1); n <= last; n += LANES) {
        const double *const f = factors_of(job, row.l1, n);
        const vec ell = row.lowering ? splat(row.l1) : load(f + L2 * LANES);
        const vec z = add(splat(row.e + 3), ell), w = sub(splat(row.e + 2), ell);
        wide sum = widen(splat(0));
        if (row.less)
            sum = two_sources(row.less + n, mul(load(f + LESS_LESS * LANES), w), row.less + n - 1,
                              mul(load(f + LESS_MORE * LANES), row.lowering ? w : z), pitch, limbs);
        if (row.more) {
            const wide rest =
                two_sources(row.more + n, mul(load(f + MORE_MORE * LANES), z), row.more + n + 1,
                            mul(load(f + MORE_LESS * LANES), row.lowering ? z : w), pitch, limbs);
            sum = add_wide(sum, rest, limbs);
        }
        sum = divide_wide(sum, load(f + DIVISOR * LANES), load(f + INVERSE * LANES), limbs);
        if (row.added) {
            const wide term = load_wide(row.added + n, pitch, limbs);
            const wide weight = splat_wide(row.weight, MB_POWER_CELLS, limbs);
            sum = add_wide(sum, multiply_wide(term, weight, limbs), limbs);
        }
        store_wide(row.out + n, pitch, sum, limbs);
    }
}

/* Longer numbers hide the cost of a call, and would take long to compile in several places. */
NOINLINE void move_quantum_long(const mb_shears *job, const row_step *step)
{
    if (job->limbs == 3) move_quantum(job, step, 3);
    else if (job->limbs == 4) move_quantum(job, step, 4);
    else move_quantum(job, step, 5);
}

INLINE void compute_row(const mb_shears *job, row_step step, int limbs)
{
    if (limbs == 2) move_quantum(job, &step, 2);
    else move_quantum_long(job, &step);
}

/* The values of l1, two apart, that may be nonzero in a shell. */
typedef struct {
    int low, high;
} span;

INLINE span shell_span(const mb_shears *job, int e, int low, int high)
{
    const int e2 = job->nq - e;
    if (low < job->eps) low = job->eps;
    if (low < job->L - e2) low = job->L - e2;
    if (high > e) high = e;
    if (high > job->L + e2) high = job->L + e2;
    const span rows = {low + ((low ^ e) & 1), high - ((high ^ e) & 1)};
    return rows;
}

INLINE span lowered_span(const mb_shears *job, int e)
{
    const int steps = job->e1 - e;
    return shell_span(job, e, job->l1 - steps, job->l1 + steps);
}

INLINE double *lowered_row(const mb_shears *job, int e, int l1, int limbs)
{
    const int rows = ((job->e1 - job->l1) >> 1) + 1;
    /* The shells above the target are only passed through. */
    const int place = e <= job->target ? e : job->target + 1 + (e & 1);
    return job->lowered + (place * rows + ((e - l1) >> 1)) * limbs * job->pitch;
}

INLINE int is_within(span rows, int l1) { return rows.low <= l1 && l1 <= rows.high; }

/* Moves the quanta of oscillator 1 to oscillator 2, and keeps every shell up to the target. */
INLINE void lower(const mb_shears *job, int limbs)
{
    double *const first = lowered_row(job, job->e1, job->l1, limbs);
    span before = {job->l1, job->l1};
    memset(first, 0, limbs * job->pitch * sizeof(double));
    first[job->n] = 1;
    for (int e = job->e1 - 1; e >= 0; e--) {
        const span rows = lowered_span(job, e);
        for (int l1 = rows.low; l1 <= rows.high; l1 += 2) {
            row_step step = {e, l1, 1, NULL, NULL, NULL, NULL, lowered_row(job, e, l1, limbs)};
            if (is_within(before, l1 - 1)) step.less = lowered_row(job, e + 1, l1 - 1, limbs);
            if (is_within(before, l1 + 1)) step.more = lowered_row(job, e + 1, l1 + 1, limbs);
            compute_row(job, step, limbs);
        }
        before = rows;
    }
}

INLINE void weigh_shells(const mb_shears *job, double *weights, int limbs)
{
    const double *series = job->powers->series[0] + MB_SHEAR_QUANTA;
    for (int e = 0; e <= job->e1 && e <= job->target; e += LANES) {
        const wide down = load_wide(series - job->e1 + e, MB_POWER_CELLS, limbs);
        const wide up = load_wide(series - job->target + e, MB_POWER_CELLS, limbs);
        const wide secant = load_wide(job->powers->secants[0] + e, MB_POWER_CELLS, limbs);
        store_wide(weights + e, MB_POWER_CELLS,
                   multiply_entries(multiply_entries(down, up, limbs), secant, limbs), limbs);
    }
}

/* Moves quanta back by Horner's rule, adding each lowered shell with its weight. */
INLINE void raise_to_target(const mb_shears *job, int limbs)
{
    const ptrdiff_t row = limbs * job->pitch;
    const span none = {0, -1};
    span before = none;
    double weights[MB_LIMBS * MB_POWER_CELLS];
    weigh_shells(job, weights, limbs);
    for (int e = 0; e <= job->target; e++) {
        /* U lowers neither n1 nor n1 + l1. */
        const int highest = 2 * (job->target - job->first_n1) - e;
        const span rows = shell_span(job, e, e - 2 * job->last_n1, highest);
        const span added = e <= job->e1 ? lowered_span(job, e) : none;
        for (int l1 = rows.low; l1 <= rows.high; l1 += 2) {
            row_step step = {job->nq - e, l1, 0, NULL, NULL, NULL, weights + e, NULL};
            step.out = job->raised + row * l1;
            if (is_within(before, l1 - 1)) step.less = step.out - row;
            if (is_within(before, l1 + 1)) step.more = step.out + row;
            if (is_within(added, l1)) step.added = lowered_row(job, e, l1, limbs);
            compute_row(job, step, limbs);
        }
        before = rows;
    }
}

static void shears(const mb_shears *given)
{
    const mb_shears job = *given;
    const unsigned mode = flush_subnormals();
    tabulate_factors(&job);
    if (job.limbs == 2) lower(&job, 2), raise_to_target(&job, 2);
    else lower(&job, job.limbs), raise_to_target(&job, job.limbs);
    restore_mode(mode);
}

#endif
