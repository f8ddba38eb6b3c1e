"""The three-dimensional oscillator: constants, radial functions and kinetic energy."""

import math
from functools import lru_cache

import numpy as np

from moshbrac._base.memory import Array
from moshbrac._nuclear.waves import radial_size

# CODATA 2018, in MeV and fm.
HBAR_C, _PROTON, _NEUTRON, _ALPHA = 197.3269804, 938.27208816, 939.56542052, 1 / 137.035999084
HBAR2_M = HBAR_C**2 * (_PROTON + _NEUTRON) / (2 * _PROTON * _NEUTRON)
E_SQUARED = _ALPHA * HBAR_C
_legendre_rule = lru_cache(64)(np.polynomial.legendre.leggauss)


def extent(nmax: int) -> float:
    """Return the distance, in oscillator lengths, beyond which all states are negligible."""
    return math.sqrt(2 * nmax + 3) + 6.5


def radial_functions(nmax: int, l: int, x: Array) -> Array:
    """Return R_nl(x) for 2n + l <= nmax, one per row: Eq. (1), positive at the origin."""
    return laguerre_functions(radial_size(nmax, l), l, x)


def laguerre_functions(count: int, l: float, x: Array) -> Array:
    """Return the first R_nl(x), for any real l."""
    rows = np.zeros((count + 1, len(x)))  # the last stands for n = -1
    with np.errstate(divide="ignore", under="ignore"):
        power = l * np.log(x) if l else 0
        rows[0] = np.exp(power - x * x / 2 + (math.log(2) - math.lgamma(l + 1.5)) / 2)
        for n in range(len(rows) - 2):
            below, above = math.sqrt(n * (n + l + 0.5)), math.sqrt((n + 1) * (n + l + 1.5))
            rows[n + 1] = ((2 * n + l + 1.5 - x * x) * rows[n] - below * rows[n - 1]) / above
    return rows[:-1]


def kinetic_matrix(hw: float, nmax: int, l: int) -> Array:
    """Return <n' l|T|n l>."""
    return kinetic_band(hw, radial_size(nmax, l), l)


def kinetic_band(hw: float, count: int, l: float) -> Array:
    """Return T between the first `laguerre_functions`."""
    n = np.arange(count)
    beside = np.diag(np.sqrt(n[1:] * (n[1:] + l + 0.5)), 1)
    return np.asarray(hw / 2 * (np.diag(2 * n + l + 1.5) + beside + beside.T))


def gauss_mesh(count: float, low: float, high: float) -> tuple[Array, Array]:
    """Return the nodes and weights of Gauss's rule with at least `count` points."""
    nodes, weights = _legendre_rule(math.ceil(count))
    return low + (high - low) * (nodes + 1) / 2, (high - low) * weights / 2
