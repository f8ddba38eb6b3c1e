"""Permutations and bases of given symmetry."""

import itertools
import math

import numpy as np
import pytest

import moshbrac as mb
from moshbrac import threebody as th

from helpers import DATA, assert_close, optional, run_python

ORDERS = list(itertools.permutations((1, 2, 3)))


def jacobi(r, m):
    """Return the two mass-weighted coordinates of the set (12)3."""
    pair = m[0] + m[1]
    x1 = math.sqrt(m[0] * m[1] / pair) * (r[0] - r[1])
    return np.array(
        [x1, math.sqrt(pair * m[2] / sum(m)) * ((m[0] * r[0] + m[1] * r[1]) / pair - r[2])]
    )


@pytest.mark.parametrize("m", [(1, 1, 1), (1, 2, 5), (7, 0.1, 3), (1e-9, 1, 1)])
def test_from_jacobi(m):
    r, t = np.array([0.3, -1.1, 0.7]), mb.Transform.from_jacobi(*m)
    primed = jacobi(r[[0, 2, 1]], [m[0], m[2], m[1]])
    assert_close(np.array([[t.cos, t.sin], [t.sin, -t.cos]]) @ primed, jacobi(r, m))
    with pytest.raises(ValueError, match=r"^m3 must"):
        mb.Transform.from_jacobi(1, 1, 0)


@pytest.mark.parametrize("order", ORDERS)
def test_a_permutation_moves_the_coordinates(order):
    # The two states of one quantum are x2 and x1.
    r = np.array([0.3, -1.1, 0.7])
    moved = jacobi(r[np.array(order) - 1], (1, 1, 1))[::-1]
    assert_close(jacobi(r, (1, 1, 1))[::-1] @ th.permutation(1, 1, order), moved)


@pytest.mark.parametrize(("nq", "L"), [(0, 0), (3, 0), (9, 4), (14, 3), (60, 0)])
def test_the_multiplication_table(nq, L):
    matrices = {order: th.permutation(nq, L, order) for order in ORDERS}
    for p, q in itertools.product(ORDERS, repeat=2):
        assert_close(matrices[p] @ matrices[q], matrices[tuple(p[i - 1] for i in q)], 1e-12)


@pytest.mark.parametrize(
    ("nq", "L"), [*itertools.product(range(8), range(4)), (60, 2), (61, 55), (110, 0)]
)
def test_the_bases_fill_the_block(nq, L):
    symmetric, antisymmetric = (th.basis(nq, L, name) for name in ("symmetric", "antisymmetric"))
    even, odd = th.basis(nq, L, "mixed")
    whole = np.hstack([symmetric, antisymmetric, even, odd])
    assert_close(whole @ whole.T, np.eye(len(mb.states(nq, L))), 1e-11)
    assert whole.shape[0] == whole.shape[1]
    p12, p23, half_root = (
        th.permutation(nq, L, (2, 1, 3)),
        th.permutation(nq, L, (1, 3, 2)),
        0.75**0.5,
    )
    assert_close(p12 @ whole, np.hstack([symmetric, -antisymmetric, even, -odd]), 1e-11)
    turned = [half_root * odd - even / 2, half_root * even + odd / 2]
    assert_close(p23 @ whole, np.hstack([symmetric, -antisymmetric, *turned]), 1e-11)


def test_symmetric_scalars_are_polynomials_in_three_invariants():
    for nq in range(0, 25, 2):
        expected = sum(4 * a + 6 * b <= nq for a in range(7) for b in range(5))
        assert th.basis(nq, 0, "symmetric").shape[1] == expected


FINGERPRINTS = """
from moshbrac import threebody as th
bases = [th.basis(30, 4, "symmetric"), th.basis(31, 2, "antisymmetric"), *th.basis(24, 6, "mixed")]
bases += [th.nucleon_basis(*numbers)[1] for numbers in [(12, 1, 1), (9, 5, 1), (10, 3, 3)]]
for columns in bases:
    print(*np.cos(np.arange(len(columns))) @ columns)
"""


@pytest.mark.parametrize(
    "env",
    [{"OPENBLAS_NUM_THREADS": "1", "MOSHBRAC_SIMD": "baseline"}, {"OPENBLAS_NUM_THREADS": "3"}],
    ids=str,
)
def test_columns_and_signs_never_change(env):
    stored = (DATA / "basis_fingerprints.txt").read_text().split()
    assert_close(
        np.array(run_python(FINGERPRINTS, env=env).split(), float), np.array(stored, float), 1e-10
    )


def exchange_23(nq, two_J, two_T, labels):
    """P23 by its definition in jj coupling, from SymPy's symbols."""
    wigner, half = optional("sympy.physics.wigner"), optional("sympy").Rational(1, 2)

    def on_spin(a, b, two_S):
        symbol = (
            wigner.wigner_6j(half, half, a, half, two_S * half, b)
            if two_S <= 2 * min(a, b) + 1
            else 0
        )
        return (-1) ** (a + b + 1) * math.sqrt((2 * a + 1) * (2 * b + 1)) * float(symbol)

    def to_ls(l, s, j, Lambda, two_j3, L, two_S):
        if not (abs(l - Lambda) <= L <= l + Lambda and two_S <= 2 * s + 1):
            return 0
        nine = wigner.wigner_9j(
            l, s, j, Lambda, half, two_j3 * half, L, two_S * half, two_J * half, prec=None
        )
        return math.sqrt((2 * j + 1) * (two_j3 + 1) * (2 * L + 1) * (two_S + 1)) * float(nine)

    n, l, s, _, t, N, Lambda, _ = labels.T
    isospin = np.array([[on_spin(a, b, two_T) for b in (0, 1)] for a in (0, 1)])[np.ix_(t, t)]
    total = np.zeros((len(labels),) * 2)
    for two_S in (1, 3):
        spin = np.array([[on_spin(a, b, two_S) for b in (0, 1)] for a in (0, 1)])[np.ix_(s, s)]
        for L in range(abs(two_J - two_S) // 2, (two_J + two_S) // 2 + 1):
            ls = np.array([to_ls(*row[1:4], *row[6:], L, two_S) for row in labels.tolist()])
            state = np.array([n, l, N, Lambda])
            space = mb.bracket(
                *state[:, :, None], *state[:, None, :], L, mb.Transform.from_angle(math.pi / 3)
            )
            total += np.outer(ls, ls) * space * spin * isospin
    return total


@pytest.mark.parametrize(
    ("nq", "two_J", "two_T"),
    [(0, 1, 1), (0, 3, 1), (0, 1, 3), (4, 1, 1), (3, 5, 1), (5, 3, 3), (4, 11, 1), (1, 25, 1)],
)
def test_the_nucleon_basis_spans_the_antisymmetriser(nq, two_J, two_T):
    labels, columns = th.nucleon_basis(nq, two_J, two_T)
    assert len(set(map(tuple, labels.tolist()))) == len(labels) == len(columns)
    projector = (np.eye(len(labels)) - 2 * exchange_23(nq, two_J, two_T, labels)) / 3
    assert_close(columns @ columns.T, projector)
    assert_close(columns.T @ columns, np.eye(columns.shape[1]))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: th.permutation(2, 0, (0, 1, 2)), ValueError, "^order must"),
        (lambda: th.permutation(2, 0, 132), ValueError, "^order must"),
        (lambda: th.permutation(-2, 0, (1, 2, 3)), ValueError, "^nq must"),
        (lambda: th.basis(2, 0, "bosonic"), ValueError, "^symmetry must"),
        (lambda: th.nucleon_basis(2, 2, 1), ValueError, "^two_J must be odd"),
        (lambda: th.nucleon_basis(2, 0.5, 1), ValueError, "^two_J must be a whole"),
        (lambda: th.nucleon_basis(2, 1, 5), ValueError, "^two_T must"),
        (lambda: th.basis(200, 66, "mixed"), MemoryError, "needs"),
        (lambda: th.nucleon_basis(200, 121, 1), MemoryError, "needs"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
