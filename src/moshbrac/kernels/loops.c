/* The three vector loops of the stable engine; loops.h describes their arguments. */
#include "loops.h"
#include "vector.h"

#define ALL_LANES ((1 << LANES) - 1)

/* Columns that share one vector of coefficients. More would overflow the L1 cache. */
#ifndef GROUP
#define GROUP 12
#endif

/* The place of a vector's first lane within its pitch, one vector later. */
INLINE int next_phase(int phase, int advance, int pitch)
{
    phase += advance;
    return phase >= pitch ? phase - pitch : phase;
}

/* Where one vector of rows goes, in a column and in its mirror image. The image of a run is the
 * run reversed, with signs. */
typedef struct {
    double *cell, *image;
    mask lanes, image_lanes;
    vec image_sign;
    int whole;
} outlet;

INLINE outlet make_outlet(const mb_ladder *ladder, const mb_family *family, int m, ptrdiff_t run,
                          ptrdiff_t length, ptrdiff_t j, int phase, vec states, int mirrored)
{
    outlet out;
    out.cell = family->columns.data + run + j;
    out.lanes = out.image_lanes = nonzero(states);
    out.whole = !HAS_MASK_REGISTERS && bits(out.lanes) == ALL_LANES;
    out.image = NULL;
    out.image_sign = states;
    if (mirrored) {
        double sign = m & 1 ? -family->mirror_sign : family->mirror_sign;
        out.image = family->mirror.data + run + length - j - LANES;
        out.image_lanes = nonzero(reverse(states));
        out.image_sign = mul(splat(sign), load(ladder->sign + phase));
    }
    return out;
}

INLINE void emit(const outlet *out, vec x, int mirrored)
{
    if (out->whole) store(out->cell, x);
    else store_guarded(out->cell, out->lanes, x);
    if (mirrored) {
        vec image = reverse(mul(x, out->image_sign));
        if (out->whole) store(out->image, image);
        else store_guarded(out->image, out->image_lanes, image);
    }
}

static void start(const mb_ladder *ladder, const mb_family *family, const double *scale,
                  const double *seed, const double *left, const double *right)
{
    const int pitch = ladder->pitch, advance = LANES % pitch, level = family->level;
    const int mirrored = family->mirror.data != NULL;
    const unsigned mode = flush_subnormals();
    ptrdiff_t run = 0, gap = family->columns.run;
    right += (ptrdiff_t)(ladder->top - level) * pitch;
    for (int m = 0; m <= level; m++) {
        const ptrdiff_t length = (ptrdiff_t)(level - m + 1) * pitch;
        int phase = 0;
        for (ptrdiff_t j = 0; j < length; j += LANES) {
            vec states = mul(load(ladder->v1 + j), leading_ones(length - j));
            outlet out = make_outlet(ladder, family, m, run, length, j, phase, states, mirrored);
            /* The huge factor meets the tiny ones one at a time, so nothing underflows early. */
            vec x = mul(mul(mul(splat(scale[m]), load(left + j)), load(right + j)),
                        load(seed + phase));
            prefetch(out.cell + gap);
            if (mirrored) prefetch(family->mirror.data + run + gap + j);
            emit(&out, x, mirrored);
            phase = next_phase(phase, advance, pitch);
        }
        seed += ladder->period;
        left += (ptrdiff_t)(ladder->top - m + 1) * pitch;
        right += (ptrdiff_t)(ladder->top - m + 1) * pitch;
        run += gap;
        gap -= family->columns.shrink;
    }
    restore_mode(mode);
}

/* A term with no source state has coefficient zero, but its cell is still read. How safely:
 * PLAIN inside a packed column, FILTERED where the cell may hold NaN, GUARDED where it may lie
 * outside the column. */
enum { PLAIN, FILTERED, GUARDED };

INLINE vec fetch(const double *p, mask lanes, int care)
{
    if (care == PLAIN) return load(p);
    return care == FILTERED ? load_filtered(p, lanes) : load_guarded(p, lanes);
}

/* One vector of rows of T1 and T2, and the offsets of its six sources. */
typedef struct {
    vec p1_cc, p1_ss, p2_cc, p2_ss, x_below, x_above, x_up, x_down;
    mask has_p1, has_p2, has_below, has_above, has_up, has_down;
    ptrdiff_t pitch, below, above;
} operators;

/* Returns carry + T2 parent, and leaves T1 parent in carry. */
INLINE vec descend(const operators *op, const double *parent, vec *carry, int care)
{
    vec x1 = fetch(parent - op->pitch, op->has_p1, care);
    vec x2 = fetch(parent, op->has_p2, care);
    vec x = mul(op->x_above, fetch(parent + op->above, op->has_above, care));
    x = madd(op->x_up, fetch(parent - op->pitch + 1, op->has_up, care), x);
    x = madd(op->x_down, fetch(parent - 1, op->has_down, care), x);
    x = madd(op->x_below, fetch(parent + op->below, op->has_below, care), x);
    vec child = madd(op->p1_ss, x1, madd(op->p2_cc, x2, sub(*carry, x)));
    *carry = madd(op->p1_cc, x1, madd(op->p2_ss, x2, x));
    return child;
}

typedef struct {
    int first, last; /* the parents first .. last - 1 give the children of the same index */
    int closing;     /* whether child `last`, which has the one parent last - 1, is the final one */
    ptrdiff_t parent_stride, child_stride, image_stride;
    ptrdiff_t parent_ahead, child_ahead, image_ahead; /* from this vector to the next run's */
    const double *weights;
} group;

INLINE void descend_group(const operators *op, const group *g, const double *parent, outlet out,
                          int care, int mirrored)
{
    vec carry = splat(0);
    parent += g->first * g->parent_stride;
    out.cell += g->first * g->child_stride;
    if (mirrored) out.image += g->first * g->image_stride;
    if (g->first > 0) descend(op, parent - g->parent_stride, &carry, care);
    for (int i = g->first; i < g->last; i++) {
        if (mirrored) prefetch(parent + g->parent_ahead);
        prefetch(out.cell + g->child_ahead);
        if (mirrored) prefetch(out.image + g->image_ahead);
        emit(&out, mul(splat(g->weights[i]), descend(op, parent, &carry, care)), mirrored);
        parent += g->parent_stride;
        out.cell += g->child_stride;
        if (mirrored) out.image += g->image_stride;
    }
    if (g->closing) {
        prefetch(out.cell + g->child_ahead);
        if (mirrored) prefetch(out.image + g->image_ahead);
        emit(&out, mul(splat(g->weights[g->last]), carry), mirrored);
    }
}

INLINE void step_group(const mb_ladder *ladder, const mb_family *family, const mb_columns *parents,
                       group g, const double *angle, int inner_care, int mirrored)
{
    const int pitch = ladder->pitch, advance = LANES % pitch, level = family->level;
    const vec cc = splat(angle[0]), ss = splat(angle[1]), sc = splat(angle[2]);
    const ptrdiff_t parent_end = level * parents->run - level * (level - 1) / 2 * parents->shrink;
    const double *v2s = ladder->v2 + (ptrdiff_t)(ladder->top + 1 - level) * pitch;
    ptrdiff_t run = 0, gap = family->columns.run, parent_run = 0, parent_gap = parents->run;
    operators op;
    op.pitch = pitch;
    op.below = 0;
    for (int m = 0; m <= level; m++) {
        const ptrdiff_t length = (ptrdiff_t)(level - m + 1) * pitch, row = m * ladder->period;
        const double *v1s = ladder->v1 + m * pitch;
        const double *u2s = ladder->u2 + (ptrdiff_t)(ladder->top + 1 - level + m) * pitch;
        int phase = 0;
        op.above = parent_gap - pitch;
        g.parent_ahead = 2 * parent_gap - pitch;
        g.child_ahead = gap;
        for (ptrdiff_t j = 0; j < length; j += LANES, phase = next_phase(phase, advance, pitch)) {
            if (inner_care != PLAIN && phase >= ladder->count && phase + LANES <= pitch) continue;
            const vec inside = leading_ones(length - j);
            const vec u1 = mul(load(ladder->u1 + j), inside), v1 = mul(load(v1s + j), inside);
            const vec u2 = mul(load(u2s + j), inside), v2 = load(v2s + j);
            const vec p1 = mul(u1, v1), p2 = mul(u2, v2), su1 = mul(sc, u1), sv1 = mul(sc, v1);
            op.p1_cc = mul(cc, p1);
            op.p1_ss = mul(ss, p1);
            op.p2_cc = mul(cc, p2);
            op.p2_ss = mul(ss, p2);
            op.x_below = mul(mul(sv1, v2), load(ladder->plus + row + phase));
            op.x_above = mul(mul(su1, u2), load(ladder->plus + row + ladder->period + phase));
            op.x_up = mul(mul(su1, v2), load(ladder->up + row + phase));
            op.x_down = mul(mul(sv1, u2), load(ladder->down + row + phase));
            op.has_p1 = nonzero(p1);
            op.has_p2 = nonzero(p2);
            op.has_below = nonzero(op.x_below);
            op.has_above = nonzero(op.x_above);
            op.has_up = nonzero(op.x_up);
            op.has_down = nonzero(op.x_down);
            g.image_ahead = gap - length + 2 * j + LANES;

            const outlet out = make_outlet(ladder, family, m, run, length, j, phase, v1, mirrored);
            const ptrdiff_t at = parent_run + j;
            if (HAS_MASK_REGISTERS || at < pitch || at + parent_gap + LANES > parent_end)
                descend_group(&op, &g, parents->data + at, out, GUARDED, mirrored);
            else
                descend_group(&op, &g, parents->data + at, out, inner_care, mirrored);
        }
        run += gap;
        gap -= family->columns.shrink;
        op.below = -parent_gap;
        parent_run += parent_gap;
        parent_gap -= parents->shrink;
    }
}

static void step(const mb_ladder *ladder, const mb_family *family, const mb_columns *parents,
                 const double *weights, const double *angle)
{
    /* Copies, which the compiler knows that no store changes. */
    const mb_ladder tables = *ladder;
    const mb_family children = *family;
    const mb_columns sources = *parents;
    const int count = children.count - 1, groups = (count + GROUP - 1) / GROUP;
    const unsigned mode = flush_subnormals();
    group g = {0};
    g.parent_stride = sources.column;
    g.child_stride = children.columns.column;
    g.image_stride = children.mirror.column;
    g.weights = weights;
    for (int k = 1; k <= groups; k++) {
        g.first = g.last;
        g.last = count * k / groups;
        g.closing = k == groups;
        if (sources.shrink == 0) step_group(&tables, &children, &sources, g, angle, FILTERED, 0);
        else if (children.mirror.data) step_group(&tables, &children, &sources, g, angle, PLAIN, 1);
        else step_group(&tables, &children, &sources, g, angle, PLAIN, 0);
    }
    restore_mode(mode);
}

/* The vectors are zero outside their states, with a margin at both ends: no masks are needed. */
static void term(const mb_ladder *ladders, const mb_term *job)
{
    const mb_term t = *job;
    const int pitch = ladders->pitch, advance = LANES % pitch;
    const vec weight = splat(t.weight);
    const unsigned mode = flush_subnormals();
    for (int m = 0; m <= t.level && m <= t.high; m++) {
        const int odd = (m + t.parity) & 1;
        const mb_ladder ladder = ladders[odd];
        if (ladder.count == 0) continue;
        const int first_row = t.low > m ? (t.low - m + 1) / 2 : 0, last_row = (t.high - m) / 2;
        const ptrdiff_t length = (ptrdiff_t)(t.level - m + 1) * pitch, row = m * ladder.period;
        const ptrdiff_t end = last_row < t.level - m ? (ptrdiff_t)(last_row + 1) * pitch : length;
        const ptrdiff_t here = t.starts[m];
        const ptrdiff_t below = m ? t.starts[m - 1] - here : 0, above = t.starts[m + 1] - here;
        const double *v1s = ladder.v1 + m * pitch;
        const double *u2s = ladder.u2 + (ptrdiff_t)(ladder.top + 1 - t.level + m) * pitch;
        const double *v2s = ladder.v2 + (ptrdiff_t)(ladder.top + 1 - t.level) * pitch;
        ptrdiff_t j = first_row * pitch / LANES * LANES;
        int phase = j ? (int)j % pitch : 0;
        for (; j < end; j += LANES, phase = next_phase(phase, advance, pitch)) {
            /* w and z are u and v at n + 1. */
            const vec gain = mul(splat(t.gain), leading_ones(length - j));
            const vec u1 = load(ladder.u1 + j), w1 = load(ladder.u1 + j + pitch);
            const vec v1 = load(v1s + j), z1 = load(v1s + j + pitch);
            const vec u2 = load(u2s + j), w2 = load(u2s + j - pitch);
            const vec v2 = load(v2s + j), z2 = load(v2s + j - pitch);
            const vec down = mul(gain, load(ladder.down + row + phase));
            const vec up = mul(gain, load(ladder.up + row + phase));
            const vec lower = mul(gain, load(ladder.plus + row + phase));
            const vec upper = mul(gain, load(ladder.plus + row + ladder.period + phase));
            const vec a0 = mul(mul(v1, z2), down), a1 = mul(mul(v1, w2), lower);
            const vec a2 = mul(mul(u1, z2), upper), a3 = mul(mul(u1, w2), up);
            const vec b0 = mul(mul(z1, v2), up), b1 = mul(mul(z1, u2), upper);
            const vec b2 = mul(mul(w1, v2), lower), b3 = mul(mul(w1, u2), down);
            ptrdiff_t at = here + j;
            for (int i = 0; i < t.count; i++, at += t.stride) {
                const double *x = t.source + at, *beside = x + odd;
                vec raised = mul(a0, load(beside - 1));
                vec lowered = mul(b0, load(beside));
                raised = madd(a1, load(x + below), raised);
                lowered = madd(b1, load(x + above), lowered);
                raised = madd(a2, load(x + above - pitch), raised);
                lowered = madd(b2, load(x + below + pitch), lowered);
                raised = madd(a3, load(beside - pitch), raised);
                lowered = madd(b3, load(beside + pitch - 1), lowered);
                const vec next = sub(load(t.term + at), sub(lowered, raised));
                store(t.term + at, next);
                store(t.sum + at, madd(weight, next, load(t.sum + at)));
            }
        }
    }
    restore_mode(mode);
}

#if defined(MB_AVX512)
const mb_loops mb_loops_avx512 = {"avx512", start, step, term};
#elif defined(MB_AVX2)
const mb_loops mb_loops_avx2 = {"avx2", start, step, term};
#else
const mb_loops mb_loops_baseline = {"baseline", start, step, term};
#endif
