/* The loops `powers` and `shears` of loops.h, for loops.c to include.
 *
 * docs/algorithm.md gives the formulas. States are scaled so that all coefficients are ratios of
 * small whole numbers, which need no table.
 */
#ifndef MOSHBRAC_SHEARS_H
#define MOSHBRAC_SHEARS_H

#include "limbs.h"
#include "loops.h"

/* Taken out of each step and put into the series, against overflow. */
#define STEP_SCALE 64.0

INLINE void store_power(double (*table)[MB_POWER_CELLS], int place, wide x)
{
    double lanes[MB_LIMBS][LANES];
    store_wide(lanes[0], LANES, x, 3);
    for (int limb = 0; limb < MB_LIMBS; limb++) table[limb][place] = lanes[limb][0];
}

/* The rounded tangent defines the angle. All else must agree with it in every limb. */
static void powers(double t, mb_powers *out)
{
    const unsigned mode = flush_subnormals();
    const wide secant = add_wide(widen(splat(-1)), scale_wide(widen(splat(t)), splat(-t), 3), 3);
    wide term = widen(splat(1)), power = term;
    memset(out, 0, sizeof *out);
    for (int k = 0; k <= MB_SHEAR_QUANTA; k++) {
        store_power(out->series, MB_SHEAR_QUANTA - k, term);
        store_power(out->secants, k, power);
        term = scale_wide(term, splat(STEP_SCALE * t), 3);
        term = divide_wide(term, splat(k + 1), splat(1.0 / (k + 1)), 3);
        power = multiply_wide(power, secant, 3);
    }
    restore_mode(mode);
}

/* One vector of a row from the rows l1 - 1 and l1 + 1 of a neighbouring shell: U^T if lowering,
 * else U. `e` counts the quanta of the oscillator that has lost one. */
INLINE wide move_quantum(const mb_shears *job, int e, int l1, int n, const double *less,
                         const double *more, int lowering, int limbs)
{
    static const double twice_n[MB_MAX_LANES] = {0, 2, 4, 6, 8, 10, 12, 14};
    const ptrdiff_t pitch = job->pitch;
    const int L = job->L, width = (l1 < L ? l1 : L) - job->eps + 1;
    const vec one = splat(1), rise = add(splat(2 * n + job->eps), load(twice_n)); /* L + l1 - l2 */
    const vec l2 = sub(splat(l1 + L), rise), fall = sub(splat(2 * L), rise);
    const vec excess = sub(splat(2 * l1), rise), total = add(excess, splat(2 * L + 3));
    const vec ell = lowering ? splat(l1) : l2;
    const vec z = add(splat(e + 3), ell), w = sub(splat(e + 2), ell);
    /* Each name gives the source's l1, then its l2. A missing source has a factor of zero. */
    const vec less_less = mul(mul(excess, sub(excess, one)), w);
    const vec more_more = mul(mul(total, sub(total, one)), z);
    const vec less_more = mul(mul(rise, sub(rise, one)), lowering ? w : z);
    const vec more_less = mul(mul(fall, sub(fall, one)), lowering ? z : w);
    const vec divisor = mul(splat(2 * STEP_SCALE * (2 * l1 + 1)), add(add(l2, l2), one));
    const wide from_less = add_wide(
        scale_wide(load_wide(less + n, pitch, limbs), less_less, limbs),
        scale_wide(load_wide(less + n - 1, pitch, limbs), less_more, limbs), limbs);
    const wide from_more = add_wide(
        scale_wide(load_wide(more + n, pitch, limbs), more_more, limbs),
        scale_wide(load_wide(more + n + 1, pitch, limbs), more_less, limbs), limbs);
    return divide_wide(add_wide(from_less, from_more, limbs), divisor,
                       divide(leading_ones(width - n), divisor), limbs);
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
    return job->lowered + (e * rows + ((e - l1) >> 1)) * limbs * job->pitch;
}

INLINE int is_within(span rows, int l1) { return rows.low <= l1 && l1 <= rows.high; }

INLINE int last_n(const mb_shears *job, int l1) { return (l1 < job->L ? l1 : job->L) - job->eps; }

/* Moves the quanta of oscillator 1 to oscillator 2, and keeps every shell on the way. */
INLINE void lower(const mb_shears *job, int limbs)
{
    double *const first = lowered_row(job, job->e1, job->l1, limbs);
    span before = {job->l1, job->l1};
    memset(first, 0, limbs * job->pitch * sizeof(double));
    first[job->n] = 1;
    for (int e = job->e1 - 1; e >= 0; e--) {
        const span rows = lowered_span(job, e);
        for (int l1 = rows.low; l1 <= rows.high; l1 += 2) {
            const double *less = job->zeros, *more = job->zeros;
            double *out = lowered_row(job, e, l1, limbs);
            if (is_within(before, l1 - 1)) less = lowered_row(job, e + 1, l1 - 1, limbs);
            if (is_within(before, l1 + 1)) more = lowered_row(job, e + 1, l1 + 1, limbs);
            for (int n = 0; n <= last_n(job, l1); n += LANES)
                store_wide(out + n, job->pitch, move_quantum(job, e, l1, n, less, more, 1, limbs),
                           limbs);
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
                   multiply_wide(multiply_wide(down, up, limbs), secant, limbs), limbs);
    }
}

/* Moves quanta back by Horner's rule, adding each lowered shell with its weight. */
INLINE void raise_to_target(const mb_shears *job, int limbs)
{
    const ptrdiff_t pitch = job->pitch, row = limbs * pitch;
    const span none = {0, -1};
    span before = none;
    double weights[MB_LIMBS * MB_POWER_CELLS];
    weigh_shells(job, weights, limbs);
    for (int e = 0; e <= job->target; e++) {
        const span rows = shell_span(job, e, 0, e);
        const span added = e <= job->e1 ? lowered_span(job, e) : none;
        for (int l1 = rows.low; l1 <= rows.high; l1 += 2) {
            double *out = job->raised + row * l1;
            const double *less = is_within(before, l1 - 1) ? out - row : job->zeros;
            const double *more = is_within(before, l1 + 1) ? out + row : job->zeros;
            for (int n = 0; n <= last_n(job, l1); n += LANES) {
                wide sum = move_quantum(job, job->nq - e, l1, n, less, more, 0, limbs);
                if (is_within(added, l1)) {
                    const wide term = load_wide(lowered_row(job, e, l1, limbs) + n, pitch, limbs);
                    const wide weight = {splat(weights[e]), splat(weights[MB_POWER_CELLS + e]),
                                         splat(limbs == 3 ? weights[2 * MB_POWER_CELLS + e] : 0)};
                    sum = add_wide(sum, multiply_wide(term, weight, limbs), limbs);
                }
                store_wide(out + n, pitch, sum, limbs);
            }
        }
        before = rows;
    }
}

static void shears(const mb_shears *given)
{
    const mb_shears job = *given;
    const unsigned mode = flush_subnormals();
    if (job.limbs == 2) lower(&job, 2), raise_to_target(&job, 2);
    else lower(&job, 3), raise_to_target(&job, 3);
    restore_mode(mode);
}

#endif
