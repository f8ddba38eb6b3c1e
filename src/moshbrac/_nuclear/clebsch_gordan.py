"""Clebsch-Gordan coefficients, in whole numbers until the last square root."""

import math
from fractions import Fraction

from moshbrac._base.caches import process_cache


@process_cache(1 << 16)
def clebsch_gordan(a: int, alpha: int, b: int, beta: int, c: int) -> float:
    """Return <a alpha b beta|c alpha + beta> by Racah's sum; the arguments are doubled."""
    gamma = alpha + beta
    excess = (a + b - c) // 2
    if abs(alpha) > a or abs(beta) > b or abs(gamma) > c or not abs(a - b) <= c <= a + b:
        return 0.0
    total = sum(
        (-1) ** k
        * math.comb(excess, k)
        * math.comb(a - excess, (a - alpha) // 2 - k)
        * math.comb(b - excess, (b + beta) // 2 - k)
        for k in range(min(excess, (a - alpha) // 2, (b + beta) // 2) + 1)
    )
    square = Fraction(
        total * total * math.comb(a, excess) * math.comb(b, excess),
        math.comb(c + excess + 1, excess)
        * math.comb(a, (a - alpha) // 2)
        * math.comb(b, (b - beta) // 2)
        * math.comb(c, (c - gamma) // 2),
    )
    return math.sqrt(square) * (-1 if total < 0 else 1)
