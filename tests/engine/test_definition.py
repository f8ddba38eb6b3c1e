"""The wave functions of Eqs. (1) and (2) satisfy Eq. (7) at random points."""

import math

import mpmath
import numpy as np
import pytest

import moshbrac as mb
from moshbrac._cli.paper_tests import osbrac_block

from helpers import AXES, QUADRANTS, assert_close
from oracle import three_j


def oscillator(n, l, m, x):
    r = np.linalg.norm(x)
    norm = math.sqrt(2 * math.factorial(n) / math.gamma(n + l + 1.5))
    radial = norm * r**l * mpmath.fp.laguerre(n, l + 0.5, r * r) * math.exp(-r * r / 2)
    return radial * complex(mpmath.spherharm(l, m, math.acos(x[2] / r), math.atan2(x[1], x[0])))


def coupled(state, L, M, x1, x2):
    n1, l1, n2, l2 = state
    return sum(
        (-1.0) ** (l1 - l2 + M)
        * math.sqrt(2 * L + 1)
        * float(three_j(l1, l2, L, m1, M - m1, -M))
        * oscillator(n1, l1, m1, x1)
        * oscillator(n2, l2, M - m1, x2)
        for m1 in range(max(-l1, M - l2), min(l1, M + l2) + 1)
    )


@pytest.fixture(scope="module", params=[*QUADRANTS, *AXES], ids=str)
def waves(request):
    transform, rng = request.param, np.random.default_rng(0)
    found = {}
    for nq, L in [(1, 1), (2, 1), (3, 2), (4, 0), (4, 2), (5, 1), (6, 3)]:
        x1p, x2p = rng.normal(size=(2, 3))
        x1, x2 = (
            x1p * transform.cos + x2p * transform.sin,
            x1p * transform.sin - x2p * transform.cos,
        )
        basis, M = mb.states(nq, L).tolist(), int(rng.integers(-L, L + 1))
        found[nq, L] = [
            np.array([coupled(s, L, M, *x) for s in basis]) for x in ((x1, x2), (x1p, x2p))
        ]
    return transform, found


def test_expansion(method, waves):
    transform, found = waves
    for (nq, L), (unprimed, primed) in found.items():
        scale = np.abs(unprimed).max()
        if method == "stable":
            assert_close(primed @ mb.block(nq, L, transform), unprimed, 1e-13 * scale)
            assert_close(mb.apply(nq, L, transform, primed), unprimed, 1e-13 * scale)
        if method == "stable" or transform not in AXES:
            assert_close(primed @ osbrac_block(nq, L, transform, method), unprimed, 1e-13 * scale)


@pytest.mark.parametrize("order", ["rel-cm", "cm-rel"])
def test_masses_give_the_coordinates_of_eqs_11_and_12(order):
    m1, m2, r1, r2 = 2.0, 5.0, 0.3, -1.1
    relative = (r2 - r1) * math.sqrt(m1 * m2 / (m1 + m2))
    centre = (m1 * r1 + m2 * r2) / math.sqrt(m1 + m2)
    x1p, x2p = (relative, centre) if order == "rel-cm" else (centre, -relative)
    t = mb.Transform.from_masses(m1, m2, order=order)
    assert_close(x1p * t.cos + x2p * t.sin, r1 * math.sqrt(m1), 1e-15)
    assert_close(x1p * t.sin - x2p * t.cos, r2 * math.sqrt(m2), 1e-15)
