"""Every form of good input gives the clean result, and bad input an error that names it."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moshbrac as mb
from moshbrac._base import environment

from helpers import EQUAL, UNEQUAL, assert_close

NAMES = ("n1p", "l1p", "n2p", "l2p", "n1", "l1", "n2", "l2", "L")
NINE = dict(zip(NAMES, (6, 4, 0, 0, 3, 2, 2, 4, 4), strict=True))
TABLE = mb.Table(16, UNEQUAL)
ANGLE = {"co": 0.6, "si": 0.8}
FAMILY = {"n": 1, "m": 2, "l": 3, "nqmax": 9}
RANGE = {"nqmax": 4, "lmin": 1, "lmax": 2}
BLOCK = {"nq": 6, "L": 2}


def stream(**numbers):
    return np.concatenate([b.ravel() for _, _, b in mb.blocks(transform=UNEQUAL, **numbers)])


# Each entry point, with good quantum numbers.
ENTRY_POINTS = {
    "bracket": (lambda **q: mb.bracket(**q, transform=UNEQUAL), NINE),
    "table": (TABLE, NINE),
    "orthogonal": (lambda **q: mb.conventions.orthogonal(**q, transform=UNEQUAL), NINE),
    "imsrg": (
        mb.conventions.imsrg,
        dict(zip(("N", "L", "n", "l", *NAMES[4:8], "lam"), NINE.values(), strict=True)),
    ),
    "tmb": (
        mb.conventions.tmb,
        {"E": 16, "L": 4, "e": 0, "l": 0, "e1": 8, "l1": 2, "e2": 8, "l2": 4, "lam": 4},
    ),
    "states": (mb.states, BLOCK),
    "count": (mb.count, {"nqmax": 6, "L": 2}),
    "block": (lambda **q: mb.block(**q, transform=UNEQUAL), BLOCK),
    "blocks": (stream, {"nqmax": 6, "L": 2}),
    "Table": (lambda **q: mb.Table(**q, transform=UNEQUAL).block(6, 2), {"nqmax": 6, "L": 2}),
    "table.block": (TABLE.block, BLOCK),
    "apply": (lambda **q: mb.apply(**q, transform=UNEQUAL, x=np.ones(18)), BLOCK),
    "osbrac": (lambda **q: mb.osbrac(**q, **ANGLE), FAMILY),
    "osbrac paper": (lambda **q: mb.osbrac(**q, **ANGLE, method="paper"), FAMILY),
    "allosbrac": (lambda **q: mb.allosbrac(**q, **ANGLE), RANGE),
    "allosbrac paper": (lambda **q: mb.allosbrac(**q, **ANGLE, method="paper"), RANGE),
}
BROADCASTING = ["bracket", "table", "orthogonal", "imsrg", "tmb"]
SCALARS = [*(np.dtype(code).type for code in np.typecodes["AllInteger"] + "efdg"), float, np.array]
BAD = [2.5, math.nan, math.inf, -1, -2.0, 201, 2**32 + 6, 2**64 + 6, 10**400, np.uint64(2**63 + 6)]
WRONG_TYPE = ["2", b"2", 2j, True]


@pytest.mark.parametrize("entry", ENTRY_POINTS)
def test_any_scalar_type(entry):
    call, numbers = ENTRY_POINTS[entry]
    clean = call(**numbers)
    for kind in SCALARS:
        result = call(**{name: kind(value) for name, value in numbers.items()})
        assert type(result) is type(clean)
        assert np.array_equal(result, clean)


@pytest.mark.parametrize("entry", ENTRY_POINTS)
def test_bad_scalars(entry):
    call, numbers = ENTRY_POINTS[entry]
    for name in numbers:
        for values, error in ((BAD, ValueError), (WRONG_TYPE, TypeError)):
            for value in values:
                with pytest.raises(error, match=f"^{name} must"):
                    call(**{**numbers, name: value})


ARRAYS = [
    lambda v: [v, v, v],
    lambda v: (float(v),) * 3,
    lambda v: np.full(3, v, np.int8),
    lambda v: np.full(3, v, ">u4"),
    lambda v: np.full(3, v, ">f8"),
    lambda v: np.full(3, v, np.longdouble),
    lambda v: np.full(3, v, object),
    lambda v: np.array([v, -1] * 3)[::2],
    lambda v: np.array([-1, v] * 3)[::-2],
    lambda v: np.broadcast_to(v, 3),
    lambda v: np.frombuffer(b"\0" + np.full(3, v, float).tobytes(), offset=1),
]


@pytest.mark.parametrize("entry", BROADCASTING)
def test_any_array(entry):
    call, numbers = ENTRY_POINTS[entry]
    clean = call(**numbers)
    for make in ARRAYS:
        assert call(**{name: make(v) for name, v in numbers.items()}).tolist() == [clean] * 3
    for name, value in numbers.items():
        assert call(**{**numbers, name: []}).shape == (0,)
        assert call(**{**numbers, name: np.empty((2, 0), int)}).shape == (2, 0)
        assert call(**{**numbers, name: np.full((70, 70), value).T}).tolist() == [[clean] * 70] * 70


@pytest.mark.parametrize("entry", BROADCASTING)
def test_bad_arrays(entry):
    call, numbers = ENTRY_POINTS[entry]
    for name, good in numbers.items():
        for value in BAD:
            with pytest.raises(ValueError, match=f"^{name} must"):
                call(**{**numbers, name: [good] * 3000 + [value]})
        for value in (["2"], [2j], [None], [True], {2}):
            with pytest.raises(TypeError, match=f"^{name} must"):
                call(**{**numbers, name: value})
        for value in ([[1], [1, 2]], np.ma.array([good, good], mask=[0, 1])):
            with pytest.raises(ValueError, match=f"^{name} "):
                call(**{**numbers, name: value})
    with pytest.raises(ValueError, match=r"l1 \(2,\),.* l2 \(3,\)"):
        call(**{**numbers, "l1": [2, 2], "l2": [4, 4, 4]})


@pytest.mark.parametrize("kind", [np.uint8, np.int8])
def test_small_integers_do_not_overflow(kind):
    numbers = (1, 100, 0, 98, 0, 99, 0, 101, 127)
    clean = mb.bracket(*numbers, UNEQUAL)
    assert abs(clean) > 1e-8
    assert mb.bracket(*map(kind, numbers), UNEQUAL) == clean
    assert_close(mb.bracket(*np.array([numbers], kind).T, UNEQUAL), [clean])
    assert_close(mb.conventions.imsrg(*np.array([numbers], kind).T), mb.conventions.imsrg(*numbers))
    assert mb.count(kind(127), L=kind(100)) == mb.count(127, L=100)


@pytest.mark.parametrize("n", [101, [0, 101]])
def test_too_many_quanta(n):
    for call in (TABLE, lambda *numbers: mb.bracket(*numbers, EQUAL)):
        with pytest.raises(ValueError, match=r"2\*n1 \+ l1 .* MAX_QUANTA = 200, but are 202"):
            call(n, 0, 0, 0, n, 0, 0, 0, 0)


anything = st.one_of(
    st.integers(-2, 8), st.integers(), st.floats(), st.text(max_size=2), st.none(), st.fractions()
)


@given(st.sampled_from(NAMES), anything, st.booleans())
def test_any_value_is_used_exactly_or_refused(name, value, in_list):
    given = {**NINE, name: [value] if in_list else value}
    if isinstance(value, int | float | Fraction) and 0 <= value <= 200 and value == int(value):
        expected = mb.bracket(**{**NINE, name: int(value)}, transform=UNEQUAL)
        assert mb.bracket(**given, transform=UNEQUAL) == expected
    else:
        with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
            mb.bracket(**given, transform=UNEQUAL)


@given(st.floats(-4, 4), st.floats(-4e-7, 4e-7))
def test_nearly_unit_pairs_are_normalised(phi, excess):
    co, si = (1 + excess) * math.cos(phi), (1 + excess) * math.sin(phi)
    t = mb.Transform(co, si)
    assert_close([t.cos, t.sin], [math.cos(phi), math.sin(phi)], 1e-15)
    assert mb.Transform(t.cos, t.sin) == t
    assert np.array_equal(mb.osbrac(1, 1, 2, 8, co, si), mb.osbrac(1, 1, 2, 8, t.cos, t.sin))


ANGLE_TAKERS = [
    mb.Transform,
    lambda co, si: mb.osbrac(0, 0, 2, 4, co, si),
    lambda co, si: mb.osbrac(0, 0, 2, 4, co, si, method="paper"),
    lambda co, si: mb.allosbrac(4, 0, 2, co, si),
    lambda co, si: mb.allosbrac(4, 0, 2, co, si, method="paper"),
]


@pytest.mark.parametrize("call", ANGLE_TAKERS)
def test_bad_angles(call):
    for pair in [(0.707, 0.707), (0, 0), (1e200, 1)]:
        with pytest.raises(ValueError, match=r"from_angle.*from_masses"):
            call(*pair)
    for value in (math.nan, math.inf, 10**400):
        with pytest.raises(ValueError, match=r"^cos? must be finite"):
            call(value, 1)
    for value in ("1", None, 1j, [1.0]):
        with pytest.raises(TypeError, match=r"^sin? must be a real"):
            call(0, value)


def test_float32_angles(method):
    half = np.float32(math.sqrt(0.5))
    exact = mb.allosbrac(6, 0, 2, EQUAL.cos, EQUAL.sin)
    assert_close(mb.allosbrac(6, 0, 2, -half, half, method=method), exact, 1e-14)


@pytest.mark.parametrize("mass", [0, -1, math.nan, math.inf])
def test_bad_masses(mass):
    with pytest.raises(ValueError, match=r"^m1 must"):
        mb.Transform.from_masses(mass, 1, order="rel-cm")
    with pytest.raises(ValueError, match=r"^m2 must"):
        mb.Transform.from_masses(1, mass, order="rel-cm")
    for name, parameter in [("cens", "d"), ("wignersymbol", "tan_beta"), ("imsrg", "beta")]:
        for value in (mass, [1, mass]):
            with pytest.raises(ValueError, match=f"^{parameter} must"):
                getattr(mb.conventions, name)(*NINE.values(), value)


@pytest.mark.parametrize(
    ("option", "error", "message"),
    [
        ({"tol": 9e-14}, ValueError, "^tol must be at least 1e-13.*rounding"),
        ({"tol": math.nan}, ValueError, "^tol must be finite"),
        ({"tol": None}, TypeError, "^tol must"),
        ({"threads": 0}, ValueError, "^threads must"),
        ({"threads": 1.5}, ValueError, "^threads must"),
        ({"transform": (0.6, 0.8)}, TypeError, "^transform must"),
        ({"transform": None}, TypeError, "^transform must"),
        ({"parity": 0}, ValueError, "^parity must"),
        ({"parity": "even"}, TypeError, "^parity must"),
        ({"L": [1, -1]}, ValueError, "^L must"),
        ({"L": range(10**12)}, ValueError, "^L must"),
        ({"progress": "no"}, TypeError, "^progress must"),
    ],
)
def test_bad_options(option, error, message, tmp_path):
    calls = [mb.Table, mb.blocks, lambda n, **k: mb.write_table(tmp_path / "table", n, **k)]
    if option.keys() <= {"tol", "threads", "transform"}:
        calls.append(lambda n, **k: mb.block(n, 2, **k))
    for call in calls:
        with pytest.raises(error, match=message):
            call(4, **{"transform": EQUAL, **option})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mb.Transform.from_masses(1, 1, order="cm"), "^order must"),
        (lambda: mb.Transform.from_angle(math.inf), "^phi must"),
        (lambda: mb.osbrac(0, 0, 0, 0, 1, 0, method="fast"), "^method must"),
        (lambda: mb.apply(2, 0, EQUAL, [1, 2]), r"^x must have shape \(3,\)"),
        (lambda: mb.apply(2, 0, EQUAL, np.ones((3, 1, 1))), "^x must have shape"),
        (lambda: mb.apply(2, 0, EQUAL, [1, 2, math.nan]), "^x must be finite"),
        (lambda: mb.apply(2, 0, EQUAL, [1.7e308] * 3), "^x must .* small enough"),
        (lambda: mb.conventions.imsrg(*NINE.values(), 2.0), "^beta must"),
        (lambda: mb.conventions.tmb(*NINE.values()), "^e1 - l1 must be even"),
    ],
)
def test_other_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("function", "numbers", "message"),
    [
        (mb.osbrac, (4, 0, 3, 9), "^n must be at most 3"),
        (mb.osbrac, (3, 0, 3, 8), "^n must be at most 2"),
        (mb.osbrac, (0, 4, 3, 9), "^m must be at most 3"),
        (mb.osbrac, (0, 0, 0, 5), "l = 0 needs an even nqmax"),
        (mb.osbrac, (0, 0, 6, 5), "l exceeds nqmax"),
        (mb.allosbrac, (6, 3, 2), "^lmin must be at most lmax"),
        (mb.allosbrac, (2, 3, 4), "^lmin must be at most nqmax"),
    ],
)
def test_ranges(method, function, numbers, message):
    with pytest.raises(ValueError, match=message):
        function(*numbers, **ANGLE, method=method)


@pytest.mark.parametrize(("function", "numbers"), [(mb.osbrac, FAMILY), (mb.allosbrac, RANGE)])
def test_bad_out_is_left_alone(method, function, numbers):
    shape = function(**numbers, **ANGLE).shape
    size = math.prod(shape)
    frozen = np.zeros(shape, order="F")
    frozen.setflags(write=False)
    for out in [
        np.zeros((*shape[:-1], shape[-1] + 1), order="F"),
        np.zeros(size),
        np.zeros(shape, np.float32, order="F"),
        np.zeros(shape, np.dtype(float).newbyteorder(), order="F"),
        np.zeros(shape),
        np.zeros((2, *shape), order="F")[0],
        np.zeros(8 * size + 1, np.uint8)[1:].view(float).reshape(shape, order="F"),
        frozen,
        [0.0],
    ]:
        with pytest.raises((TypeError, ValueError), match=r"^out "):
            function(**numbers, **ANGLE, out=out, method=method)
        assert not np.any(out)


def test_default_threads(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.delenv("MOSHBRAC_NUM_THREADS", raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    for quota, expected in [(0.2, 1), (2.5, 3), (math.inf, 8)]:
        monkeypatch.setattr(environment, "_quota", lambda quota=quota: quota)
        assert environment.default_threads() == expected
    for own, openmp, expected in [
        ("", "", 8),
        ("", "3,1", 3),
        ("5", "3", 5),
        ("99", "", 8),
        ("", "x", 8),
    ]:
        monkeypatch.setenv("MOSHBRAC_NUM_THREADS", own)
        monkeypatch.setenv("OMP_NUM_THREADS", openmp)
        assert environment.default_threads() == expected
    monkeypatch.setenv("MOSHBRAC_NUM_THREADS", "0")
    with pytest.raises(ValueError, match=r"^MOSHBRAC_NUM_THREADS must"):
        mb.Table(30, EQUAL)
