"""moshbrac.numba_api inside jitted functions."""

import math
import sys

import numpy as np
import pytest

import moshbrac as mb

from helpers import EQUAL, ROOT, UNEQUAL, assert_close, optional, run

numba = optional("numba")
from moshbrac import numba_api as nb  # noqa: E402

NUMBERS = (6, 4, 0, 0, 3, 2, 2, 4, 4)


def test_example():
    output = run(sys.executable, ROOT / "examples" / "numba_consumer.py").stdout
    expected = [1, mb.block(16, 4, EQUAL).trace(), 0.15256312866340882]
    assert_close([float(word) for word in output.split()[1::2]], expected, 1e-11)


def test_scalars(tmp_path):
    mb.write_table(tmp_path, 16, UNEQUAL, L=4)
    table = mb.Table.load(tmp_path)
    assert nb.bracket(*NUMBERS, 0.6, 0.8) == mb.bracket(*NUMBERS, UNEQUAL)
    assert nb.lookup(table, *NUMBERS) == table(*NUMBERS)
    assert math.isnan(nb.lookup(table, *[0] * 9))
    assert nb.block_dim(16.0, np.uint8(4)) == len(mb.states(16, 4))
    for bad in (2**32 + 6, 6.5, -6, math.nan):
        assert math.isnan(nb.bracket(bad, *NUMBERS[1:], 0.6, 0.8))
        assert math.isnan(nb.lookup(table, bad, *NUMBERS[1:]))
        assert nb.block_dim(bad, 0) == nb.state_index(bad, 0, 0, 0, 0) == -1


def test_arrays():
    block = mb.block(9, 3, UNEQUAL)
    assert np.array_equal(nb.block(9, 3, 0.6, 0.8), block)
    assert_close(nb.apply(9, 3, 0.6, 0.8, block.T), np.eye(len(block)))
    assert_close(nb.apply(9, 3, 0.6, 0.8, block[:, 0]), np.eye(len(block))[0])
    assert np.array_equal(nb.osbrac(1, 2, 3, 12, 0.6, 0.8), mb.osbrac(1, 2, 3, 12, 0.6, 0.8))
    for call in [
        lambda: nb.block(201, 3, 0.6, 0.8),
        lambda: nb.block(9, 3, 0.6, 0.6),
        lambda: nb.apply(9, 3, 0.6, 0.8, block[0, 1:]),
        lambda: nb.osbrac(9, 2, 3, 12, 0.6, 0.8),
        lambda: nb.osbrac(0, 0, 0, 3, 0.6, 0.8),
    ]:
        with pytest.raises(ValueError):
            call()
    with pytest.raises(numba.TypingError):
        nb.apply(9, 3, 0.6, 0.8, 1j * block[0])


def test_callers_can_be_cached(tmp_path):
    (tmp_path / "user.py").write_text(
        "import numba, moshbrac as mb\n"
        "from moshbrac import numba_api as nb\n"
        f"f = numba.njit(cache=True)(lambda table: nb.lookup(table, *{NUMBERS}))\n"
        "print(f(mb.Table(16, mb.Transform(0.6, 0.8))), sum(f.stats.cache_hits.values()))\n"
    )
    outputs = [run(sys.executable, tmp_path / "user.py").stdout.split() for _ in range(2)]
    assert [hits for _, hits in outputs] == ["0", "1"]
    assert_close(float(outputs[1][0]), mb.bracket(*NUMBERS, UNEQUAL))
