"""Each convention against the output of the code that it is named after."""

import numpy as np
import pytest

import moshbrac as mb

from helpers import DATA, UNEQUAL, assert_close, grid, read_csv

PEERS = [name for name in mb.conventions.__all__ if name != "orthogonal"]


def test_every_peer_has_a_function():
    assert sorted(path.stem for path in (DATA / "peers").glob("*.csv")) == PEERS


@pytest.mark.parametrize("name", PEERS)
def test_peer(name):
    function, rows = getattr(mb.conventions, name), read_csv(f"peers/{name}.csv")
    tol = 1e-10 if name in ("tmb", "cens") else 1e-13
    assert_close([function(*row[:-1]) for row in rows], rows[:, -1], tol)
    assert_close(function(*rows[:, :-1].T), rows[:, -1], tol)
    if name != "brody_moshinsky":
        equal = rows[np.isclose(rows[:, 9], np.pi / 4 if name == "imsrg" else 1)]
        assert len(equal) > 20
        assert_close(function(*equal[:, :9].T), equal[:, -1], tol)


@pytest.mark.parametrize("name", PEERS)
def test_forbidden_is_plain_zero(name):
    function = getattr(mb.conventions, name)
    assert repr(function(1, 1, 0, 0, 0, 0, 3, 1, 0)) == "0.0"
    assert not np.signbit(function(1, 1, 0, 0, 0, 0, 3, 1, [0, 1])).any()


def test_the_mass_parameter_broadcasts():
    values = mb.conventions.cens(*grid(4, 2), np.array([3, 0.5])[:, None, None])
    assert np.array_equal(values, [mb.conventions.cens(*grid(4, 2), d) for d in (3, 0.5)])


def test_orthogonal_is_a_rotation():
    # One quantum: x1 = c x1' + s x2' and x2 = -s x1' + c x2', with the states ordered 2, 1.
    assert_close(mb.conventions.orthogonal(*grid(1, 1), UNEQUAL), [[0.6, 0.8], [-0.8, 0.6]])
    a, b, both = (
        mb.conventions.orthogonal(*grid(7, 3), mb.Transform.from_angle(phi)) for phi in (1, 2, 3)
    )
    assert_close(a @ b, both)
