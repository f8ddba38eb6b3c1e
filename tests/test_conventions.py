"""Each convention against the output of the code that it is named after."""

import inspect
import pickle

import numpy as np
import pytest

import moshbrac as mb
from moshbrac._base.convention_data import BY_NAME, DEFINITIONS
from moshbrac.conventions import Match, identify

from helpers import DATA, ROOT, UNEQUAL, assert_close, grid, peer_rows, read_csv

PEERS = sorted(set(BY_NAME) - {"orthogonal"})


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


def test_keywords_and_pickles():
    imsrg, numbers = mb.conventions.imsrg, (1, 2, 0, 1, 0, 3, 1, 0, 3)
    named = dict(zip(inspect.signature(imsrg).parameters, (*numbers, 0.5), strict=True))
    assert imsrg(**named) == imsrg(*numbers, beta=0.5) == imsrg(*numbers, 0.5) != imsrg(*numbers)
    assert pickle.loads(pickle.dumps(imsrg))(*numbers) == imsrg(*numbers)
    assert pickle.loads(b"cmoshbrac.conventions\nimsrg\n.") is imsrg
    for call in [
        lambda: imsrg(*numbers[1:]),
        lambda: imsrg(*numbers, d=1.0),
        lambda: mb.conventions.brody_moshinsky(*numbers, 1.0),
        lambda: mb.conventions.brody_moshinsky(*numbers, d=1.0),
        lambda: mb.conventions.orthogonal(*numbers),
    ]:
        with pytest.raises(TypeError, match="argument"):
            call()


@pytest.mark.parametrize("compact", [False, True])
@pytest.mark.parametrize("name", PEERS)
def test_tables(name, compact):
    function = getattr(mb.conventions, name)
    for numbers, last, values, tol in peer_rows(name):
        table = pickle.loads(pickle.dumps(function.table(14, *last, compact=compact)))
        assert (table.nqmax, table.compact, table.size) == (14, compact, mb.count(14))
        assert_close(table(*numbers.T), values, tol)
        assert_close([table(*row, *last) for row in numbers.tolist()], values, tol)
    labels = list(grid(5, 2))
    if name == "tmb":
        labels[0:8:2] = [2 * n + l for n, l in zip(labels[0:8:2], labels[1:8:2], strict=True)]
    assert_close(table.block(5, 2), function(*labels, *last))


def test_a_table_refuses_other_masses(tmp_path):
    cens, numbers = mb.conventions.cens, (0, 0, 0, 1, 0, 0, 0, 1, 1)
    cens.table(4, d=3).brackets.save(tmp_path)
    table = cens.table(mb.Table.load(tmp_path), 3)
    assert table(*numbers[:8], lam=1) == table(*numbers, d=3) == table(*numbers, 3.0)
    assert_close(table(*numbers), cens(*numbers, 3))
    for call in [
        lambda: table(*numbers, 2.0),
        lambda: cens.table(table.brackets),
        lambda: mb.conventions.nuhamil.table(table.brackets, 3),
    ]:
        with pytest.raises(ValueError, match="table"):
            call()
    rotation = mb.conventions.orthogonal.table(2, UNEQUAL)
    assert_close(rotation(*grid(1, 1)), [[0.6, 0.8], [-0.8, 0.6]])


def test_the_manual_has_the_table():
    manual = (ROOT / "docs" / "conventions.md").read_text("utf-8")
    for definition in DEFINITIONS:
        arguments = ", ".join(
            inspect.signature(getattr(mb.conventions, definition.name)).parameters
        )
        row = f"| `{definition.name}` | {definition.code} | {arguments} | {definition.formula()} |"
        assert row in manual


@pytest.mark.parametrize("name", PEERS)
def test_identify_the_peers(name):
    rows = read_csv(f"peers/{name}.csv")
    if name != "brody_moshinsky":
        found = identify(rows)
        assert (found.matches, found.probe) == ((Match(name, None),), None)
    for numbers, last, values, _ in peer_rows(name):
        found = identify(numbers[-12:], values[-12:])
        ratio = BY_NAME[name].mass_ratio_of(*last or [1.0])
        assert name in str(found) and found.probe is None
        assert_close(dict(found.matches)[name], ratio, 1e-4)


def test_identify_proposes_a_bracket_until_it_knows():
    def my_code(*numbers):
        return round(mb.conventions.imsrg(*numbers, np.arctan(3**0.5)), 7)

    rows = [[0] * 9 + [1]]
    assert len(identify(rows).matches) == len(PEERS) and "cannot tell" in str(identify(rows))
    for _ in range(4):
        if (found := identify(rows)).probe is not None:
            rows.append([*found.probe, my_code(*found.probe)])
    assert (found.matches, found.probe) == ((Match("imsrg", 3.0),), None)


def test_identify_refuses_and_finds_nothing():
    assert "No known" in str(identify([[0] * 9 + [-1]]))
    for rows, values, message in [
        ([[0] * 9], None, "^rows must each"),
        ([], None, "^rows must each"),
        ([[0] * 9], [1, 2], "^values must"),
        ([[0] * 9], [np.nan], "finite"),
        ([[0.5] * 9], [1], "whole number"),
    ]:
        with pytest.raises(ValueError, match=message):
            identify(rows, values)
