"""The physics examples against known answers."""

import math
import runpy
import sys

import numpy as np
import pytest

import moshbrac as mb

from helpers import EQUAL, ROOT, assert_close, optional, run


@pytest.fixture
def example(monkeypatch):
    """Run an example as a script and return its names."""
    monkeypatch.syspath_prepend(ROOT / "examples")
    return lambda name: runpy.run_path(ROOT / "examples" / f"{name}.py", run_name="__main__")


def test_coulomb(example):
    matrix = example("coulomb")["matrix"]
    assert_close(matrix(lambda r: 1 / r, 0, 0)[1], [[math.sqrt(2 / math.pi)]], 1e-12)
    # r12^2 = r1^2 + r2^2 - 2 r1.r2: its diagonal is nq + 3, and its signs test the radial phase.
    basis, squares = matrix(lambda r: r * r, 6, 0)
    assert_close(squares.diagonal(), basis @ [2, 1, 2, 1] + 3, 1e-11)
    assert_close(squares[0, 1:4], [-math.sqrt(1.5), -math.sqrt(1.5), math.sqrt(3)], 1e-11)


def test_hookes_atom(example):
    energies = np.array(list(map(example("hooke")["ground_state_energy"], (0, 2, 4, 8, 16, 32))))
    assert_close(energies[0], 1.5 + 1 / math.sqrt(math.pi), 1e-12)
    assert (np.diff(energies) < 0).all()
    assert 2 < energies[-1] < 2.0003


def test_symmetriser(example):
    symmetriser = example("symmetriser")["symmetriser"]
    for nq in range(0, 25, 2):
        # The symmetric scalars are the polynomials in three invariants of degree 2, 4 and 6.
        expected = sum(4 * a + 6 * b <= nq for a in range(7) for b in range(5))
        assert_close(symmetriser(nq, 0).trace(), expected, 1e-12)
    for nq, L in [(12, 0), (9, 3), (10, 5)]:
        projector = symmetriser(nq, L)
        assert_close(projector, projector.T)
        eigenvalues = np.linalg.eigvalsh(projector)
        assert_close(eigenvalues, eigenvalues.round())
        assert set(eigenvalues.round()) == {0, 1}


def test_fortran_loop(example):
    total = example("fortran_loop")["sum_of_squares"](3, 12, 0.6, 0.8)
    assert_close(total, sum(len(mb.states(nq, 3)) for nq in range(0, 13, 2)), 1e-11)


def test_picture(tmp_path):
    optional("matplotlib")
    script = ROOT / "examples" / "plot_block.py"
    run(sys.executable, script, tmp_path / "block.png")
    assert (tmp_path / "block.png").read_bytes().startswith(b"\x89PNG")
    figure = runpy.run_path(script)["picture"](8, 2, EQUAL)
    assert np.array_equal(figure.axes[0].images[0].get_array(), mb.block(8, 2, EQUAL))
