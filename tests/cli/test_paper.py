"""The paper's own tests and figures."""

import numpy as np
import pytest

import moshbrac as mb
from moshbrac._cli import paper_tests

from accuracy import TABLE_I
from helpers import EQUAL, QUADRANTS, UNEQUAL, assert_close

TABLE_III = {
    12: 41424,
    16: 243705,
    20: 1040468,
    24: 3555825,
    26: 6165680,
    30: 16743504,
    40: 131288025,
    50: 674606556,
    80: 23084445209,
}


@pytest.mark.parametrize("transform", QUADRANTS)
@pytest.mark.parametrize("nqmax", [8, 9])
def test_four_tests(method, transform, nqmax):
    explicit, symmetry, sum_rule, delta = paper_tests.paper_tests(nqmax, transform, method)
    assert explicit.value < 1e-14
    assert symmetry.value < 1e-14
    assert sum_rule.value < 2e-12
    assert delta.value < 5e-12


@pytest.mark.parametrize(
    ("damage", "failing"),
    [(lambda b: -b, [0]), (lambda b: b[:, ::-1], [0, 1]), (lambda b: b * 1.000001, [0, 2, 3])],
)
def test_four_tests_see_faults(monkeypatch, damage, failing):
    damaged = [(nq, L, damage(block)) for nq, L, block in mb.blocks(6, UNEQUAL)]
    monkeypatch.setattr(paper_tests, "method_blocks", lambda *_: iter(damaged))
    outcomes = paper_tests.paper_tests(6, UNEQUAL, "stable")
    assert [i for i, outcome in enumerate(outcomes) if outcome.value > outcome.limit] == failing


def test_delta_is_below_table_one(isa):
    by_quanta = np.zeros(29)
    for nq, _, block in mb.blocks(28, EQUAL, copy=False):
        by_quanta[nq] += np.abs(block.T @ block - np.eye(len(block))).sum()
    for nqmax, published in TABLE_I.items():
        assert by_quanta[: nqmax + 1].sum() < published


@pytest.mark.parametrize(("nqmax", "size"), TABLE_III.items())
def test_table_three(nqmax, size):
    assert mb.count(nqmax, parity=1) == size


def test_values_printed_by_the_authors_programs(method):
    co, si = EQUAL.cos, EQUAL.sin
    assert_close(mb.osbrac(1, 1, 4, 16, co, si, method=method)[4, 6, 0, 3, 2], 0.15256312866340882)
    brac = mb.osbrac(4, 5, 9, 32, co, si, method=method)
    assert_close(brac[3, 3, 4, 3, 2], -0.0481833645351215)
    blocks = [paper_tests.osbrac_block(14, L, EQUAL, method) for L in range(15)]
    assert_close(sum((block.T @ block).sum() for block in blocks), 876, 1e-11)


def test_tangent_is_raised_to_the_running_power(method):
    assert_close(mb.osbrac(0, 0, 1, 1, 0.6, 0.8, method=method)[:, 0, 0, 0, 0], [-0.6, 0.8])
    assert_close(mb.osbrac(1, 0, 1, 1, 0.6, 0.8, method=method)[:, 0, 0, 0, 0], [0.8, 0.6])


def test_sliced_products_give_the_same_sums(monkeypatch):
    damaged = [(nq, L, 1.001 * block) for nq, L, block in mb.blocks(6, UNEQUAL)]
    monkeypatch.setattr(paper_tests, "method_blocks", lambda *_: iter(damaged))
    whole = paper_tests.paper_tests(6, UNEQUAL, "stable")
    monkeypatch.setattr(
        paper_tests, "product_slices", lambda n, _: (slice(i, i + 4) for i in range(0, n, 4))
    )
    assert_close(
        [x[1:] for x in paper_tests.paper_tests(6, UNEQUAL, "stable")], [x[1:] for x in whole]
    )
