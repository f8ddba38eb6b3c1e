"""Numbers and arrays of other libraries give the plain result, or say what to pass."""

import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import moshbrac as mb

from helpers import UNEQUAL, assert_close, optional, run_python

NUMBERS = (6, 4, 0, 0, 3, 2, 2, 4, 4)


def test_real_numbers():
    sympy = optional("sympy")
    assert_close(mb.Transform.from_angle(sympy.pi / 3).cos, 0.5, 1e-15)
    assert_close(mb.Transform(sympy.sqrt(3) / 2, Decimal("0.5")).cos, math.sqrt(0.75))
    for kind in (sympy.Integer, sympy.Float, mpmath.mpf, Decimal, Fraction):
        numbers = list(map(kind, NUMBERS))
        assert mb.bracket(*numbers, UNEQUAL) == mb.bracket(*NUMBERS, UNEQUAL)
        assert mb.bracket(numbers[:1], *NUMBERS[1:], UNEQUAL) == mb.bracket(*NUMBERS, UNEQUAL)
        assert mb.count(kind(6), L=kind(2), parity=kind(1)) == mb.count(6, L=2, parity=1)
        assert mb.conventions.cens(*numbers, kind(3)) == mb.conventions.cens(*NUMBERS, 3)
        assert_close(mb.apply(1, 1, UNEQUAL, [kind(1), kind(0)]), [-0.6, 0.8])
    for value in (sympy.I, sympy.Symbol("x"), mpmath.mpc(1, 0), np.complex128(1), np.str_("1")):
        with pytest.raises(TypeError, match=r"^phi must be a real"):
            mb.Transform.from_angle(value)
    nearly_two = Fraction(2**80 + 1, 2**79)
    for value in (sympy.pi, sympy.Rational(3, 2), nearly_two, Decimal("NaN"), sympy.oo):
        with pytest.raises(ValueError, match=r"^nq must be a whole"):
            mb.states(value, 0)


MASKED = np.ma.array([1.0, 1.0], mask=[0, 1])


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("x", lambda: mb.apply(1, 1, UNEQUAL, MASKED)),
        ("x", lambda: mb.apply(1, 1, UNEQUAL, [MASKED, MASKED])),
        ("x", lambda: mb.apply(1, 1, UNEQUAL, [1, np.ma.masked])),
        ("n1p", lambda: mb.bracket([MASKED], *NUMBERS[1:], UNEQUAL)),
        ("n1p", lambda: mb.bracket(np.ma.masked, *NUMBERS[1:], UNEQUAL)),
        ("d", lambda: mb.conventions.cens(*NUMBERS, MASKED)),
        ("L", lambda: mb.Table(4, UNEQUAL, L=MASKED)),
        ("nq", lambda: mb.states(np.ma.array(2, mask=True), 0)),
        ("out", lambda: mb.osbrac(0, 0, 0, 0, 1, 0, out=np.ma.masked_all((1,) * 5))),
    ],
)
def test_masked_entries(name, call):
    with pytest.raises(ValueError, match=f"^{name} has masked entries"):
        call()


def test_an_empty_mask_hides_nothing():
    assert_close(mb.apply(1, 1, UNEQUAL, np.ma.array([1, 0], mask=False)), [-0.6, 0.8])


def test_sparse_matrices():
    matrix = optional("scipy.sparse").csr_matrix(np.eye(2))
    with pytest.raises(TypeError, match=r"pass x\.toarray\(\)"):
        mb.apply(1, 1, UNEQUAL, matrix)
    with pytest.raises(TypeError, match=r"pass n1p\.toarray\(\)"):
        mb.bracket(matrix, *NUMBERS[1:], UNEQUAL)


def test_data_frames():
    pandas = optional("pandas")
    frame = pandas.DataFrame({0: pandas.array([1, 0], "Int64"), 1: [0.0, 1.0]})
    assert_close(mb.apply(1, 1, UNEQUAL, frame), mb.block(1, 1, UNEQUAL))
    assert_close(mb.bracket(0, frame[0], 0, frame[1], 0, 0, 0, 1, 1, UNEQUAL), [0.8, -0.6])
    with pytest.raises(TypeError, match=r"^L must .* 2-D DataFrame"):
        mb.Table(4, UNEQUAL, L=frame)
    frame.iloc[0, 0] = pandas.NA
    with pytest.raises((TypeError, ValueError), match="x must"):
        mb.apply(1, 1, UNEQUAL, frame)


def test_progress_leaves_the_start_method_open():
    run_python(
        """
        import multiprocessing
        mb.Table(4, t, progress=True)
        multiprocessing.set_start_method("spawn")
        """
    )
