"""The Bessel functions that the chiral forces need, since NumPy has none."""

import numpy as np

from moshbrac._base.memory import Array

_SERIES_END = 1  # below, the closed forms of j1 and j2 cancel
_SERIES_TERMS = 9  # which reach rounding there
# Miller's recurrence starts this far beyond the turning point n = z, whose width is z^(1/3).
_MILLER_WIDTHS, _MILLER_ORDERS = 10, 20
_TINY = 1e-300  # keeps a zero of J_n from dividing by zero


def spherical_bessels(z: Array) -> tuple[Array, Array, Array]:
    """Return j0(z), j1(z) and j2(z), for z > 0."""
    j0 = np.sin(z) / z
    j1 = (j0 - np.cos(z)) / z
    j2 = 3 * j1 / z - j0
    is_small = z < _SERIES_END
    small = z[is_small]
    for l, double_factorial, values in ((1, 3, j1), (2, 15, j2)):
        series = np.ones(len(small))
        for k in range(_SERIES_TERMS, 0, -1):
            series = 1 - series * small**2 / (2 * k * (2 * k + 2 * l + 1))
        values[is_small] = series * small**l / double_factorial
    return j0, j1, j2


def bessels(last: int, z: Array) -> Array:
    """Return J_0(z) to J_last(z), by Miller's downward recurrence on J_n / J_(n-1)."""
    start = int(max(last, z.max()) + _MILLER_WIDTHS * z.max() ** (1 / 3) + _MILLER_ORDERS)
    ratios = np.empty((last + 1, *z.shape))
    ratio = np.zeros(z.shape)
    even_sum = np.zeros(z.shape)  # 2 (J_n + J_(n+2) + ...) over even orders, in units of J_(n-1)
    for n in range(start, 0, -1):
        ratio = z / (2 * n - z * ratio + _TINY)
        even_sum = (even_sum + 2 * (n % 2 == 0)) * ratio
        if n <= last:
            ratios[n] = ratio
    ratios[0] = 1 / (1 + even_sum)  # J_0 + 2 J_2 + 2 J_4 + ... = 1
    return np.asarray(np.cumprod(ratios, axis=0), float)
