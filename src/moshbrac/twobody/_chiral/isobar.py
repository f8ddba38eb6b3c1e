"""Two-pion exchange with the Delta isobar: [KEM], with b3 + b8 = 0.

The names are those of two_pions.py. The gap between Delta and nucleon is taken from the np mass,
for all charges.
"""

from collections.abc import Iterator

import numpy as np
from numpy import pi

from moshbrac._base.memory import Array
from moshbrac._nuclear.oscillator import gauss_mesh
from moshbrac.twobody._chiral.amplitudes import CENTRAL, TRANSVERSE, Amplitude, Couplings, Transfer

DELTA_MASS = 1232.0
H_A = 1.40  # the axial coupling between nucleon and Delta

# The contacts were fitted with this very rule, whose middle weight is too small by 2.3%, so it is
# part of the force. The exact integral binds the deuteron by 2.4 keV less, and moves the np
# scattering length by 0.26 fm.
_D_POINTS = 25
_D_MIDDLE_WEIGHT = 25.5194921127220  # MeV
_H_POINTS = 24  # converged


def _gap(c: Couplings) -> float:
    return DELTA_MASS - c.np_mass


def _sigma(t: Transfer, c: Couplings) -> Array:
    return np.asarray(t.v2 - 2 * _gap(c) ** 2)


def _loop_D(t: Transfer, c: Couplings) -> Array:
    mu, weights = gauss_mesh(_D_POINTS, 2 * c.m, c.spectral_cutoff)
    weights[_D_POINTS // 2] = _D_MIDDLE_WEIGHT
    spectrum = np.arctan(np.sqrt(mu**2 - 4 * c.m**2) / (2 * _gap(c))) / _gap(c)
    return t.dispersion_sums(mu, weights * spectrum)


def _loop_H(t: Transfer, c: Couplings) -> Array:
    """2 Sigma (L(q) - L(q0)) / (q^2 - q0^2) at q0^2 = 4 (gap^2 - m^2), free of 0 / 0."""
    rapidity, weights = gauss_mesh(_H_POINTS, 0, np.arccosh(c.spectral_cutoff / (2 * c.m)))
    spectrum = 1 / (1 + (_gap(c) / (c.m * np.sinh(rapidity))) ** 2)
    mu = 2 * c.m * np.cosh(rapidity)
    return np.asarray(2 * _sigma(t, c) * t.dispersion_sums(mu, weights * spectrum))


def _scale(c: Couplings) -> float:
    return H_A**2 / (pi**2 * c.f**4)


def delta_triangle(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """The triangle diagram with one Delta, at NLO. [KEM]"""
    sigma = _sigma(t, c)
    loops = (6 * sigma - t.w2) * t.L + 12 * _gap(c) ** 2 * sigma * _loop_D(t, c)
    yield Amplitude(CENTRAL, W=-_scale(c) * loops / 216)


def one_delta_boxes(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """The box diagrams with one Delta, at NLO. [KEM]"""
    gap = _gap(c)
    scale = _scale(c) * c.g2
    D = _loop_D(t, c)
    isovector = (12 * gap**2 - 20 * c.m**2 - 11 * t.q2) * t.L + 6 * _sigma(t, c) ** 2 * D
    yield Amplitude(CENTRAL, -scale * pi * t.v2**2 * t.A / (12 * gap), -scale * isovector / 216)
    isoscalar = (t.w2 - 4 * gap**2) * D - 2 * t.L
    yield Amplitude(TRANSVERSE, -scale * isoscalar / 48, -scale * pi * t.w2 * t.A / (144 * gap))


def two_delta_boxes(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """The box diagrams with two Deltas, at NLO. [KEM]"""
    gap2 = _gap(c) ** 2
    scale = _scale(c) * H_A**2
    sigma = _sigma(t, c)
    D, H = _loop_D(t, c), _loop_H(t, c)
    isoscalar = sigma * (H + (sigma + 8 * gap2) * D) - 4 * gap2 * t.L
    isovector = (12 * sigma - t.w2) * t.L + 3 * sigma * (H + (8 * gap2 - sigma) * D)
    yield Amplitude(CENTRAL, -scale * isoscalar / 27, -scale * isovector / 486)
    isoscalar = 6 * t.L + (12 * gap2 - t.w2) * D
    isovector = 2 * t.L + (4 * gap2 + t.w2) * D
    yield Amplitude(TRANSVERSE, -scale * isoscalar / 216, -scale * isovector / 1296)


def delta_triangle_with_c(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """The triangle diagram with one Delta and one vertex c, at N2LO. [KEM]"""
    gap = _gap(c)
    scale = _scale(c) * gap
    sigma = _sigma(t, c)
    D = _loop_D(t, c)
    vertex = 4 * c.c1 * c.m**2 - c.c3 * t.v2
    central = 6 * sigma * (vertex - 2 * c.c2 * gap**2) * D
    central += (c.c2 * (t.w2 - 6 * sigma) - 6 * vertex) * t.L
    yield Amplitude(CENTRAL, V=-scale * central / 18)
    yield Amplitude(TRANSVERSE, W=-scale * c.c4 * ((t.w2 - 4 * gap**2) * D - 2 * t.L) / 72)
