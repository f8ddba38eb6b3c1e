/* Vectors of numbers that are the unevaluated sum of two or three doubles, their limbs.
 *
 * Limbs are never renormalised: each stays about 1e-16 of the one before, measured against the sum
 * of the magnitudes of all terms so far. `limbs` must be a constant at each call.
 */
#ifndef MOSHBRAC_LIMBS_H
#define MOSHBRAC_LIMBS_H

#include "vector.h"

typedef struct {
    vec high, middle, low; /* with two limbs, `low` is unused */
} wide;

INLINE wide widen(vec x)
{
    const wide result = {x, splat(0), splat(0)};
    return result;
}

INLINE wide load_wide(const double *p, ptrdiff_t pitch, int limbs)
{
    const wide x = {load(p), load(p + pitch), limbs == 3 ? load(p + 2 * pitch) : splat(0)};
    return x;
}

INLINE void store_wide(double *p, ptrdiff_t pitch, wide x, int limbs)
{
    store(p, x.high);
    store(p + pitch, x.middle);
    if (limbs == 3) store(p + 2 * pitch, x.low);
}

/* a + b - s exactly, where s is that sum rounded. */
INLINE vec sum_error(vec a, vec b, vec s)
{
    const vec from_b = sub(s, a);
    return add(sub(a, sub(s, from_b)), sub(b, from_b));
}

INLINE void add_to_middle(wide *x, vec term, int limbs)
{
    const vec sum = add(x->middle, term);
    if (limbs == 3) x->low = add(x->low, sum_error(x->middle, term, sum));
    x->middle = sum;
}

INLINE void add_product_to_middle(wide *x, vec a, vec b, int limbs)
{
    const vec product = mul(a, b);
    if (limbs == 2) {
        x->middle = madd(a, b, x->middle);
        return;
    }
    x->low = add(x->low, product_error(a, b, product));
    add_to_middle(x, product, limbs);
}

INLINE wide add_wide(wide a, wide b, int limbs)
{
    wide x = {add(a.high, b.high), a.middle, add(a.low, b.low)};
    add_to_middle(&x, b.middle, limbs);
    add_to_middle(&x, sum_error(a.high, b.high, x.high), limbs);
    return x;
}

INLINE wide scale_wide(wide a, vec b, int limbs)
{
    const vec high = mul(a.high, b);
    wide x = {high, product_error(a.high, b, high), mul(a.low, b)};
    add_product_to_middle(&x, a.middle, b, limbs);
    return x;
}

INLINE wide multiply_wide(wide a, wide b, int limbs)
{
    wide x = scale_wide(a, b.high, limbs);
    x.low = madd(a.middle, b.middle, madd(a.high, b.low, x.low));
    add_product_to_middle(&x, a.high, b.middle, limbs);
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
    wide x = widen(mul(a.high, inverse));
    add_to_middle(&a, remainder_of(a.high, b, x.high), limbs);
    x.middle = mul(a.middle, inverse);
    if (limbs == 3) x.low = mul(add(a.low, remainder_of(a.middle, b, x.middle)), inverse);
    return x;
}

#endif
