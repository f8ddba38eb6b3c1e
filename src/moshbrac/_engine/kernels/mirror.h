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

INLINE void stream_column(double *to, const double *from, ptrdiff_t size)
{
    ptrdiff_t j = 0;
    for (; j < size && !is_aligned(to + j); j++) stream_one(to + j, from[j]);
    for (; j + LANES <= size; j += LANES) stream_aligned(to + j, load(from + j));
    for (; j < size; j++) stream_one(to + j, from[j]);
}

/* Each cell is stored once and in order, so that the CPU can send whole lines. */
INLINE void stream_reversed(double *to, const double *from, const double *signs, double sign,
                            ptrdiff_t length)
{
    ptrdiff_t left = length;
    for (; left > 0 && !is_aligned(to); left--)
        stream_one(to++, sign * signs[left - 1] * from[left - 1]);
    for (; left >= LANES; left -= LANES, to += LANES) {
        const vec factor = mul(splat(sign), load(signs + left - LANES));
        stream_aligned(to, reverse(mul(factor, load(from + left - LANES))));
    }
    for (; left > 0; left--) stream_one(to++, sign * signs[left - 1] * from[left - 1]);
}

static void stream(const mb_coefficients *coeffs, const mb_family *family, const double *copy)
{
    const ptrdiff_t pitch = coeffs->pitch, longest = (family->level + 1) * pitch;
    const ptrdiff_t size = longest * (family->level + 2) / 2;
    for (int i = 0; i < family->count; i++) {
        const double *from = copy + i * size;
        stream_column(family->columns.data + i * family->columns.column, from, size);
        if (!family->mirror.data) continue;
        double *to = family->mirror.data + i * family->mirror.column;
        double sign = family->mirror_sign;
        for (ptrdiff_t length = longest; length > 0; length -= pitch) {
            stream_reversed(to, from, coeffs->sign, sign, length);
            from += length;
            to += length;
            sign = -sign;
        }
    }
    end_streaming();
}

#endif
