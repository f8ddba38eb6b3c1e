"""Single brackets above 24 quanta, against the rotation and the oracle."""

import math

import numpy as np
import pytest

import moshbrac as mb
from moshbrac._api.diagnostics import bracket_cache_bytes, clear_bracket_cache

import oracle
from helpers import AXES, EQUAL, QUADRANTS, UNEQUAL, assert_close


def assert_columns(nq, L, transform, columns, rows=slice(None)):
    basis = mb.states(nq, L)
    units = np.zeros((len(basis), len(columns)))
    units[columns, range(len(columns))] = 1
    found = [mb.bracket(*basis[rows].T, *basis[column], L, transform) for column in columns]
    assert_close(np.transpose(found), mb.apply(nq, L, transform, units)[rows], 2e-14)


@pytest.mark.parametrize("transform", [*QUADRANTS, *AXES, mb.Transform.from_angle(1e-9)], ids=str)
def test_every_sign(isa, transform):
    for nq, L in [(25, 1), (26, 0), (26, 7), (27, 16), (28, 28), (28, 27)]:
        count = len(mb.states(nq, L))
        assert_columns(nq, L, transform, np.linspace(0, count - 1, 7).astype(int))


# The last quanta of two limbs and of three, and the first after each.
@pytest.mark.parametrize("nq", [62, 63, 108, 109])
@pytest.mark.parametrize("transform", [EQUAL, mb.Transform.from_angle(math.pi / 4 - 1e-7)], ids=str)
def test_where_the_sum_cancels_most(isa, nq, transform):
    for L in (1, 2, nq // 2, nq - 4, nq):
        quanta = mb.states(nq, L)[:, :2] @ [2, 1]
        balanced = np.flatnonzero(abs(2 * quanta - nq) <= 2)
        assert_columns(nq, L, transform, balanced[[0, len(balanced) // 2, -1]], balanced)


def test_against_the_oracle():
    rng = np.random.default_rng(0)
    for nq, L in [(30, 9), (60, 40), (100, 84), (108, 95)]:
        numbers = [*rng.choice(mb.states(nq, L), 2).ravel().tolist(), L]
        assert_close(mb.bracket(*numbers, UNEQUAL), oracle.bracket(*numbers, 0.6, 0.8), 1e-14)


@pytest.mark.parametrize("nq", [30, 70])
def test_no_bit_depends_on_earlier_calls(nq):
    rng, calls = np.random.default_rng(0), []
    for L in rng.integers(1, nq, 150):
        pair = rng.choice(mb.states(nq, L), 2).ravel()
        calls.append((*pair, L, rng.choice([EQUAL, UNEQUAL, AXES[1]])))
    forwards = [mb.bracket(*call).hex() for call in calls]
    clear_bracket_cache()
    assert [mb.bracket(*call).hex() for call in calls[::-1]] == forwards[::-1]


def test_scattered_calls_leave_the_cache_bounded():
    basis, sizes = mb.states(40, 16), []
    for rows in np.array_split(basis, 10):
        mb.bracket(*rows.T[:, :, None], *basis.T[:, None, ::2], 16, UNEQUAL)
        mb.bracket(*rows.T[:, :, None], *basis.T[:, None, ::2], 16, EQUAL)
        sizes.append(bracket_cache_bytes())
    assert 30 << 20 < max(sizes) < 70 << 20
