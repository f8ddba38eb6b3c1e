"""Symmetries of the brackets. Unlike orthogonality, they see wrong phases."""

import math

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import moshbrac as mb
from moshbrac._cli.paper_tests import osbrac_block

from helpers import assert_close, grid

# Away from the axes, which the paper's method cannot take.
angles = st.builds(
    lambda quadrant, phi: quadrant * math.pi / 2 + phi,
    st.integers(-2, 1),
    st.just(math.pi / 4) | st.floats(0.05, 1.5),
)
labels = st.integers(1, 13).flatmap(lambda nq: st.tuples(st.just(nq), st.integers(nq % 2, nq)))
per_method = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)


@per_method
@given(labels, angles, angles)
def test_identities(method, label, alpha, beta):
    nq, L = label
    basis = mb.states(nq, L).tolist()
    swap = [basis.index([n2, l2, n1, l1]) for n1, l1, n2, l2 in basis]
    sign1, sign2 = (-1.0) ** np.array(basis)[:, [1, 3]].T

    def B(phi):
        # osbrac computes every family, where block would build the mirror symmetry in.
        return osbrac_block(nq, L, mb.Transform.from_angle(phi), method)

    b = B(alpha)
    assert_close(b, b.T)
    assert_close(b[np.ix_(swap, swap)], sign1[:, None] * b * sign2)
    assert_close(B(-alpha), sign2[:, None] * b * sign2)
    assert_close(B(alpha + math.pi), (-1) ** nq * b)
    assert_close(B(math.pi / 2 - alpha), (-1) ** (nq - L) * b[swap] * sign2)
    assert_close(b @ B(beta), mb.block(nq, L, mb.Transform.from_angle(alpha - beta)) * sign2)
    assert_close(np.linalg.matrix_power(B(2 * math.pi / 3) * sign2, 3), np.eye(len(b)))


@given(labels, st.floats(-7, 7) | angles)
def test_all_routes_agree(isa, label, phi):
    nq, L = label
    transform = mb.Transform.from_angle(phi)
    rotated = mb.apply(nq, L, transform, np.eye(len(mb.states(nq, L))))
    assert_close(mb.block(nq, L, transform), rotated, 1e-14)
    assert_close(mb.Table(nq + 1, transform, L=L).block(nq, L), rotated, 1e-14)
    assert_close(mb.bracket(*grid(nq, L), transform), rotated, 1e-14)
    assert_close(osbrac_block(nq, L, transform, "stable"), rotated, 1e-14)


def test_three_body_permutation_at_200_quanta():
    basis = mb.states(200, 7)
    x = y = np.random.default_rng(0).normal(size=len(basis))
    for _ in range(3):
        y = mb.apply(200, 7, mb.Transform.from_angle(2 * math.pi / 3), (-1.0) ** basis[:, 3] * y)
    assert_close(y, x, 1e-14 * np.linalg.norm(x))
