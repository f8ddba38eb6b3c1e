"""The model potentials of tests/data, in MeV and fm, written without the package's helpers."""

import math
from functools import cache

import numpy as np

from moshbrac import threebody as th
from moshbrac import twobody as tb

HBAR2_M, NUHAMIL_HBAR2_M = 41.47, 41.471079375253666


def volkov(r):
    return 144.86 * np.exp(-((r / 0.82) ** 2)) - 83.34 * np.exp(-((r / 1.6) ** 2))


def noncentral(r, wave):
    """Minnesota - 25 exp(-r^2 / 2) S12 - 10 exp(-r^2) l.S; made up, to expose phases."""
    lp, l, s, j = wave.lp, wave.l, wave.s, wave.j
    if lp != l:
        return -25 * np.exp(-r * r / 2) * 6 * math.sqrt(j * (j + 1)) / (2 * j + 1)
    attraction = 178 * np.exp(-0.639 * r * r) if s else 91.85 * np.exp(-0.465 * r * r)
    central = (200 * np.exp(-1.487 * r * r) - attraction) * (l % 2 == 0)
    tensor = s * {j - 1: -2 * (j - 1) / (2 * j + 1), j: 2, j + 1: -2 * (j + 2) / (2 * j + 1)}[l]
    spin_orbit = (j * (j + 1) - l * (l + 1) - s * (s + 1)) / 2
    return central - 25 * np.exp(-r * r / 2) * tensor - 10 * np.exp(-r * r) * spin_orbit


def charge_dependent(r, wave):
    return noncentral(r, wave) * (1 + 0.01 * wave.tz)


@cache
def model(name, nmax, hw=20):
    if name == "minnesota":
        return tb.minnesota(hw, nmax, hbar2_m=HBAR2_M)
    return tb.Relative.from_potential(globals()[name], hw, nmax, hbar2_m=HBAR2_M)


def assert_same_operator(actual, expected, tol):
    assert (actual.hw, actual.nmax, actual.jmax) == (expected.hw, expected.nmax, expected.jmax)
    for key in {*actual._operator.matrices, *expected._operator.matrices}:
        np.testing.assert_allclose(actual.matrix(*key), expected.matrix(*key), rtol=0, atol=tol)


def pair_force_in_three_bodies(v):
    """Return the sum of a pair force over the three pairs, as a three-nucleon force."""

    def matrix(two_J, parity, two_T):
        nmax = v.nmax - (v.nmax + (parity < 0)) % 2
        whole, kinetic = (th.nucleon_hamiltonian(x, nmax, two_J, two_T) for x in (v, 0 * v))
        return whole - kinetic

    return th.Force.from_matrices(matrix, v.hw, v.nmax, hbar2_m=v.hbar2_m)
