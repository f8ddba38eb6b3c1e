"""The terms of [EKMN] and [EMN] that are given by their spectra, Im V and Im W at q = i mu.

For the tensor and the transverse operator a spectrum is mu^2 Im V_T. The names are those of
two_pions.py, and u = mu / m.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, wraps
from typing import NamedTuple

import numpy as np
from numpy import pi
from numpy.polynomial.polynomial import polyval

from moshbrac._base.memory import Array
from moshbrac._nuclear.oscillator import gauss_mesh
from moshbrac.twobody._chiral.amplitudes import (
    CENTRAL,
    SPIN_SPIN,
    TENSOR,
    TRANSVERSE,
    Amplitude,
    Couplings,
    PionTerm,
    SpinOperator,
    Transfer,
)

Spectrum = Callable[[Array, Couplings], Iterator[Amplitude]]

# Gauss points. These rules are not converged, but the contacts were fitted with them, so they are
# part of the forces.
_TWO_PION_POINTS, _THREE_PION_POINTS = 96, 24
_FEYNMAN_POINTS = 24


def _dispersion_integral(pions: int, points: int) -> Callable[[Spectrum], PionTerm]:
    """Turn a spectrum into a term, by the subtracted integral from the threshold to the cutoff."""

    def decorate(spectrum: Spectrum) -> PionTerm:
        @lru_cache(1)
        def weighted(c: Couplings) -> tuple[Array, list[SpinOperator], Array]:
            mu, weights = gauss_mesh(points, pions * c.m, c.spectral_cutoff)
            sums: dict[SpinOperator, Array] = {}
            for operator, V, W in spectrum(mu, c):
                sums[operator] = sums.get(operator, 0) + np.array(np.broadcast_arrays(V, W))
            return mu, list(sums), np.concatenate(list(sums.values())) * weights * 2 / (pi * mu**5)

        @wraps(spectrum)
        def term(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
            mu, operators, weights = weighted(c)
            sums = t.dispersion_sums(mu, weights)
            for operator, V, W in zip(operators, sums[::2], sums[1::2], strict=True):
                subtraction = t.q2**2 if operator in (TENSOR, TRANSVERSE) else -(t.q2**2) * t.q2
                yield Amplitude(operator, subtraction * V, subtraction * W)

        return term

    return decorate


@_dispersion_integral(pions=2, points=_TWO_PION_POINTS)
def two_loops_n3lo(mu: Array, c: Couplings) -> Iterator[Amplitude]:
    """Two-pion exchange with two loops, at N3LO. [EKMN]"""
    g2, m = c.g2, c.m
    kappa = np.sqrt(mu**2 / 4 - m**2)
    v2 = 2 * m**2 - mu**2
    log = np.log((mu + 2 * m) / (mu - 2 * m))
    scale = g2**2 / (pi * (4 * c.f) ** 6)
    isoscalar = (m**2 - 2 * mu**2) * (2 * m + v2 * log / (2 * mu)) + 4 * g2 * m * v2
    yield Amplitude(CENTRAL, V=3 * scale * v2 / mu * isoscalar)
    yield Amplitude(
        TRANSVERSE,
        V=-g2 * mu * kappa**3 * c.d1415 / (8 * pi * c.f**4),
        W=4 * scale * kappa**2 * (kappa**2 * log - (1 + 2 * g2) * mu * m),
    )

    # The parts with an integral over x from 0 to 1, along the first axis.
    x, dx = gauss_mesh(_FEYNMAN_POINTS, 0, 1)
    y = np.outer(x, kappa / m)
    kx2 = (m * y) ** 2  # (kappa x)^2
    h = (1 + y**-2) ** 1.5 * np.arcsinh(y) - y**-2
    scale = 2 * kappa / (8 * pi * c.f**2) ** 3
    yield Amplitude(TRANSVERSE, V=scale * g2**3 * mu * kappa**2 * (dx * (1 - x**2) @ (h + 1 / 6)))
    one_loop = (
        96 * (pi * c.f) ** 2 * (v2 * c.d12 - 2 * kx2 * c.d3 + 4 * m**2 * c.d5)
        + (4 * m**2 * (1 + 2 * g2) - mu**2 * (1 + 5 * g2)) * kappa / mu * np.arcsinh(kappa / m)
        + (mu**2 * (5 + 13 * g2) / 12 - 2 * m**2 * (1 + 2 * g2) - 3 * kx2)
        + 6 * m**2 * y * np.sqrt(1 + y**2) * np.arcsinh(y)
        + g2**2 * (v2 + 2 * kx2) * (h - 5 / 6)
    )
    tree = 2 * (1 - g2) * kx2 - g2 * v2
    yield Amplitude(CENTRAL, W=scale / (3 * mu) * (dx @ (tree * one_loop)))


@_dispersion_integral(pions=2, points=_TWO_PION_POINTS)
def two_loops_n4lo(mu: Array, c: Couplings) -> Iterator[Amplitude]:
    """Two-pion exchange with two loops, at N4LO: both classes of [EKMN], e15 and e16 absorbed."""
    g2 = c.g2
    u = mu / c.m
    u2 = u**2
    r = np.sqrt(u2 - 4)
    B = np.arccosh(u / 2)
    log = np.log((u + 2) / (u - 2))
    scale = c.m**5 / (pi**2 * (4 * c.f) ** 6)
    scale_of_e = 128 * (pi * c.f) ** 2
    p = 7 * u2 - 6 - u2**2

    # The isoscalar central force, by powers of g2.
    a = 4 * c.c1 + c.c3 * (u2 - 2)
    b = 6 * a + c.c2 * (u2 - 4)
    with_g0 = -24 * B / u * (a - c.c2) - r * (3 * (2 - u2) * a + c.c2 * p)
    with_g2 = (
        (u2 - 2) * (2 * u2 - 1) / u2 * (r * b * (log - 2 * B) + u * (b + c.c2 * (2 * u2 / 3 - 4)))
        - 4 * r * (2 * u2 - 1) * b / u
        - 6 * scale_of_e * c.e14 * (u2 - 2) ** 3 / u
    )
    by_c1 = 256 / (u + 2) + 512 / u - 368 + 24 * u2
    by_c2 = (256 / u - 60 - 160 * u + 26 * u2 + 4 * u2**2) / 3
    by_c3 = 128 / (u + 2) - 256 / u + 56 + 192 * u - 104 * u2 + 6 * u2**2
    with_g4 = -8 * B / u * (3 * a * (4 * u2 - 10) + c.c2 * (6 * u2 - 10))
    with_g4 -= r * (c.c1 * by_c1 + c.c2 * by_c2 + c.c3 * by_c3)
    yield Amplitude(CENTRAL, V=scale * (with_g0 + g2 * with_g2 + g2**2 * with_g4))

    # The isovector central force, by the constants c.
    box = r * (114 - 512 / u + 368 * u - 169 * u2 + 7 * u2**2 + 192 / (u + 2))
    box += 24 * B * (6 * u2**2 - 30 * u2 + 35) / u
    by_c1 = 8 * (3 * g2 + 1) * (r * (2 - u2) + 8 * B / u) - 128 * g2 * u * B
    by_c2 = 2 / 3 * r * (p + g2 * (5 * u2 - 6 - 2 * u2**2)) + 16 * B * (g2 * (u2 - 1) - 1) / u
    by_c3 = (
        r * (3 * p + 4 * g2 * (p - 6 + 32 / u - 20 * u))
        + 24 * B * (g2 * (6 * u2 - 8) - 3) / u
        + g2**2 * box
    )
    by_c4 = r * (30 - 128 / u + 80 * u - 13 * u2 - 2 * u2**2) + 24 * B * (5 - 3 * u2) / u
    by_c4 = g2 * (by_c4 - g2 * box)
    isovector = c.c1 * by_c1 + c.c2 * by_c2 + 2 / 9 * (c.c3 * by_c3 + c.c4 * by_c4)
    yield Amplitude(CENTRAL, W=-scale * isovector)

    box = u * (r * (u**3 - 30 * u + 64) + 24 * (u2 - 5) * B)
    triangle = r**3 * (2 * B - log) + 4 * u * r + u * (8 + 36 * g2 - 5 * u2 / 3)
    isovector = c.c4 * (g2 * box + r**2 * triangle) / 3 + scale_of_e * c.e17 * r**2 * u * (u2 - 2)
    yield Amplitude(TRANSVERSE, scale * g2**2 * (c.c3 - c.c4) * box, -scale * g2 * isovector)


class _ThreePions(NamedTuple):
    """One spectrum: g2^power c [factor y (u - 1) P(u) + D Q(u^2)] / u^3, lowest powers first."""

    operator: SpinOperator
    isospin: str  # "V" or "W"
    power: int
    constant: str
    factor: float
    P: tuple[float, ...]
    Q: tuple[float, ...]


# fmt: off
_THREE_PIONS = [_ThreePions(*row) for row in [
    # Class XII of [EKMN]
    (TRANSVERSE, "V", 1, "c4", 1 / 12, (-27, -50, -151, 100, 185, -14, -7), (8, 40, -36)),
    (TENSOR, "V", 1, "c4", 1 / 6, (-27, -50, 65, -12, -39, 2, 1), (16, -80, 24)),
    (TRANSVERSE, "W", 1, "c1", 4 / 3, (0, 4, -1, 2, 1), (-16, 64, -16)),
    (TRANSVERSE, "W", 1, "c2", 1 / 72, (-27, -50, 65, -12, -39, 2, 1), (4 / 3, -20 / 3, 2)),
    (TRANSVERSE, "W", 1, "c3", 1 / 12, (-27, -18, 57, 4, -31, 2, 1), (0, -8, 4)),
    (TRANSVERSE, "W", 1, "c4", 1 / 72, (27, 50, 151, -100, -185, 14, 7), (-4 / 3, -20 / 3, 6)),
    (TENSOR, "W", 1, "c1", 16 / 3, (0, 2, 1, -2, -1), (-32, 0, 32)),
    (TENSOR, "W", 1, "c2", 1 / 36, (-27, -50, -43, 44, 73, -6, -3), (8 / 3, 0, -4)),
    (TENSOR, "W", 1, "c3", 1 / 2, (-9, -6, -9, 4, 19, -2, -1), (0, 0, -8)),
    (TENSOR, "W", 1, "c4", 1 / 36, (27, 50, -65, 12, 39, -2, -1), (-8 / 3, 40 / 3, -4)),
    # Class XIII
    (CENTRAL, "W", 2, "c4", 8 / 3, (0, 0, 0, -4, 1, -2, -1), (0, 32, -128, 32)),
    (TRANSVERSE, "V", 2, "c4", 1 / 24, (-135, -58, 349, -268, -251, 74, 37), (-4, -104, 78, -12)),
    (TENSOR, "V", 2, "c4", 1 / 12, (-135, -58, -443, -252, -3, 10, 5), (-8, 88, 12)),
    (TRANSVERSE, "W", 2, "c1", 2, (0, -4, -5, 10, 5), (24, 96, -72)),
    (TRANSVERSE, "W", 2, "c2", 1 / 48, (135, 58, -277, -36, 147, -10, -5), (2, 2, -3)),
    (TRANSVERSE, "W", 2, "c3", 1 / 8, (27, 18, 111, -20, -145, 14, 7), (0, -12, 18)),
    (TRANSVERSE, "W", 2, "c4", 1 / 6, (-27, -18, -3, 44, 37, -14, -7), (0, 40, -40, 8)),
    (TENSOR, "W", 2, "c1", 4, (0, -4, 7, 10, 5), (48, 0, -144)),
    (TENSOR, "W", 2, "c2", 1 / 24, (135, 58, 227, 204, 27, -10, -5), (4, -20, -6)),
    (TENSOR, "W", 2, "c3", 1 / 4, (27, 18, -9, -68, -121, 14, 7), (0, 24, 36)),
    (TENSOR, "W", 2, "c4", 1, (-9, -6, -9, 4, 19, -2, -1), (0, 0, -16)),
    # Class XIV
    (SPIN_SPIN, "V", 2, "c4", 1 / 24, (-135, -58, 637, 116, -491, -22, -11), (-4, 16, -18, 12)),
]]
# fmt: on


@_dispersion_integral(pions=3, points=_THREE_PION_POINTS)
def three_pions(mu: Array, c: Couplings) -> Iterator[Amplitude]:
    """Three-pion exchange with one vertex c, at N4LO. [EKMN]"""
    u = mu / c.m
    y = np.sqrt((u - 3) * (u + 1))
    D = np.arccosh((u - 1) / 2)
    scale = -(c.m**5) / (pi**2 * (4 * c.f) ** 6)
    for part in _THREE_PIONS:
        shape = (part.factor * y * (u - 1) * polyval(u, part.P) + D * polyval(u**2, part.Q)) / u**3
        spectrum = scale * c.g2**part.power * getattr(c, part.constant) * shape
        yield Amplitude(part.operator, **{part.isospin: spectrum})
