/* Vectors of numbers that are the unevaluated sum of two to MB_LIMBS doubles, their limbs.
 *
 * Limbs are never renormalised: each stays about 1e-16 of the one before, measured against the sum
 * of the magnitudes of all terms so far. Where `limbs` is a constant, they stay in registers.
 */
#ifndef MOSHBRAC_LIMBS_H
#define MOSHBRAC_LIMBS_H

#include "loops.h"
#include "vector.h"

typedef struct {
    vec limb[MB_LIMBS]; /* the largest first */
} wide;

INLINE wide widen(vec x)
{
    const wide result = {{x}};
    return result;
}

INLINE wide load_wide(const double *p, ptrdiff_t pitch, int limbs)
{
    wide x = widen(load(p));
    for (int i = 1; i < limbs; i++) x.limb[i] = load(p + i * pitch);
    return x;
}

INLINE wide splat_wide(const double *p, ptrdiff_t pitch, int limbs)
{
    wide x = widen(splat(*p));
    for (int i = 1; i < limbs; i++) x.limb[i] = splat(p[i * pitch]);
    return x;
}

INLINE void store_wide(double *p, ptrdiff_t pitch, wide x, int limbs)
{
    for (int i = 0; i < limbs; i++) store(p + i * pitch, x.limb[i]);
}

/* a + b - s exactly, where s is that sum rounded. */
INLINE vec sum_error(vec a, vec b, vec s)
{
    const vec from_b = sub(s, a);
    return add(sub(a, sub(s, from_b)), sub(b, from_b));
}

/* Each limb's rounding error goes on to the next. */
INLINE void add_to_limb(wide *x, int first, vec term, int limbs)
{
    for (int i = first; i < limbs - 1; i++) {
        const vec sum = add(x->limb[i], term);
        term = sum_error(x->limb[i], term, sum);
        x->limb[i] = sum;
    }
    x->limb[limbs - 1] = add(x->limb[limbs - 1], term);
}

INLINE wide add_wide(wide a, wide b, int limbs)
{
    for (int i = limbs - 1; i >= 0; i--) add_to_limb(&a, i, b.limb[i], limbs);
    return a;
}

INLINE wide scale_wide(wide a, vec b, int limbs)
{
    const int last = limbs - 1;
    wide x = widen(mul(a.limb[0], b));
    for (int i = 0; i < last; i++) x.limb[i + 1] = product_error(a.limb[i], b, mul(a.limb[i], b));
    x.limb[last] = madd(a.limb[last], b, x.limb[last]);
    for (int i = last - 1; i > 0; i--) add_to_limb(&x, i, mul(a.limb[i], b), limbs);
    return x;
}

INLINE wide multiply_wide(wide a, wide b, int limbs)
{
    const int last = limbs - 1;
    wide x = scale_wide(a, b.limb[0], limbs);
    for (int k = 1; k <= last; k++) {
        x.limb[last] = madd(a.limb[last - k], b.limb[k], x.limb[last]);
        for (int i = 0; i + k < last; i++) {
            const vec product = mul(a.limb[i], b.limb[k]);
            add_to_limb(&x, i + k + 1, product_error(a.limb[i], b.limb[k], product), limbs);
            add_to_limb(&x, i + k, product, limbs);
        }
    }
    return x;
}

/* a - quotient * b: exact if b has few bits and the quotient is within a few roundings. */
INLINE vec remainder_of(vec a, vec b, vec quotient)
{
    const vec product = mul(quotient, b);
    return sub(sub(a, product), product_error(quotient, b, product));
}

/* a / b for a small whole b, given 1 / b; or zero, given zero. */
INLINE wide divide_wide(wide a, vec b, vec inverse, int limbs)
{
    for (int i = 0; i < limbs; i++) {
        const vec quotient = mul(a.limb[i], inverse);
        if (i + 1 < limbs) add_to_limb(&a, i + 1, remainder_of(a.limb[i], b, quotient), limbs);
        a.limb[i] = quotient;
    }
    return a;
}

#endif
