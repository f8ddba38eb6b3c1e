/* The loops `mirror` and `stream` of loops.h, for loops.c to include. */
#ifndef MOSHBRAC_MIRROR_H
#define MOSHBRAC_MIRROR_H

#include "loops.h"
#include "vector.h"

/* to[j] = sign * (-1)^N * from[length - 1 - j], for one vector of j. */
INLINE void mirror_vector(double *to, const double *from, const double *signs, vec sign,
                          ptrdiff_t length, ptrdiff_t j)
{
    const ptrdiff_t source = length - LANES - j;
    store(to + j, reverse(mul(mul(sign, load(signs + source)), load(from + source))));
}

static void mirror(const mb_coefficients *coeffs, const mb_family *family)
{
    const ptrdiff_t pitch = coeffs->pitch, longest = (family->level + 1) * pitch;
    const double *const signs = coeffs->sign;
    for (int i = 0; i < family->count; i++) {
        const double *from = family->columns.data + i * family->columns.column;
        double *to = family->mirror.data + i * family->mirror.column;
        const ptrdiff_t next_column = i + 1 < family->count ? family->mirror.column : 0;
        double sign = family->mirror_sign;
        for (ptrdiff_t length = longest; length > 0; length -= pitch) {
            if (length < LANES) {
                for (ptrdiff_t j = 0; j < length; j++)
                    to[length - 1 - j] = sign * signs[j] * from[j];
            } else {
                /* Aligned stores, between a first and a last one that overlap them. */
                ptrdiff_t j = LANES - (ptrdiff_t)((size_t)to / sizeof(double) % LANES);
                mirror_vector(to, from, signs, splat(sign), length, 0);
                for (; j + LANES < length; j += LANES) {
                    prefetch_far(to + j + next_column);
                    prefetch_near(to + j + 64);
                    mirror_vector(to, from, signs, splat(sign), length, j);
                }
                mirror_vector(to, from, signs, splat(sign), length, length - LANES);
            }
            from += length;
            to += length;
            sign = -sign;
        }
    }
}

INLINE int is_aligned(const double *p) { return (size_t)p % (LANES * sizeof(double)) == 0; }

/* Where streaming stores go. Meanwhile the parents of the next family are asked for, so that the
 * reading and the writing of main memory overlap. */
typedef struct {
    double *to;
    const char *ahead;
    ptrdiff_t pace; /* bytes by which that moves for each vector */
} cursor;

/* Appends `count` cells of `from`, times `sign` and times `signs` unless that is NULL. Each cell is
 * stored once and in order, so that the CPU can send whole lines. */
INLINE void append(cursor *out, const double *from, const double *signs, double sign,
                   ptrdiff_t count, int backwards)
{
    const ptrdiff_t direction = backwards ? -1 : 1;
    ptrdiff_t j = backwards ? count - 1 : 0;
    double *to = out->to, *const end = to + count;
    for (; to < end && !is_aligned(to); to++, j += direction)
        stream_one(to, (signs ? sign * signs[j] : sign) * from[j]);
    for (; to + LANES <= end; to += LANES, j += direction * LANES) {
        const ptrdiff_t first = backwards ? j - (LANES - 1) : j;
        const vec factor = signs ? mul(splat(sign), load(signs + first)) : splat(sign);
        const vec x = mul(factor, load(from + first));
        stream_aligned(to, backwards ? reverse(x) : x);
        prefetch_far((const double *)out->ahead);
        out->ahead += out->pace;
    }
    for (; to < end; to++, j += direction) stream_one(to, (signs ? sign * signs[j] : sign) * from[j]);
    out->to = end;
}

static void stream(const mb_coefficients *coeffs, const mb_family *family, const mb_columns *copy,
                   const mb_columns *next_parents)
{
    const ptrdiff_t pitch = coeffs->pitch, longest = (family->level + 1) * pitch;
    const double fold = family->fold_sign, *const signs = coeffs->sign;
    /* A column asks for the first half of what will be read of a run, and its mirror for the rest. */
    const int shares = fold != 0 ? 4 : 2;
    for (int i = 0; i < family->count; i++)
        for (int mirrored = 0; mirrored <= (family->mirror.data != NULL); mirrored++) {
            const mb_columns *const columns = mirrored ? &family->mirror : &family->columns;
            const double *from = copy->data + i * copy->column;
            const int has_parent = i + 1 < family->count;
            const double *parent = has_parent ? next_parents->data + i * next_parents->column : from;
            cursor out = {columns->data + i * columns->column, NULL, LANES * sizeof(double) / shares};
            double sign = family->mirror_sign;
            for (ptrdiff_t length = longest; length > 0; from += length, length -= pitch) {
                const ptrdiff_t folded = fold != 0 ? length / 2 : 0;
                out.ahead = (const char *)(parent + mirrored * length / shares);
                if (mirrored) {
                    append(&out, from, signs, sign * fold * signs[length - 1], folded, 0);
                    append(&out, from, signs, sign, length - folded, 1);
                } else {
                    append(&out, from, NULL, 1, length - folded, 0);
                    append(&out, from, NULL, fold, folded, 1);
                }
                parent += length - pitch;
                sign = -sign;
            }
        }
    end_streaming();
}

#endif
