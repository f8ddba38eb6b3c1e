"""The files that are written for many-body codes."""

import errno
import gzip
import math
import os
import zlib

import numpy as np
import pytest

from moshbrac import twobody as tb
from moshbrac._text import pieces
from moshbrac.twobody._lab import formats

from helpers import DATA, assert_close, contents, posix_only, run_python
from models import NUHAMIL_HBAR2_M, model


@pytest.fixture(scope="module")
def nuhamil():
    return tb.Relative.read(DATA / "nuhamil" / "model.bin.gz", 20, 12, hbar2_m=NUHAMIL_HBAR2_M)


def read_snt(text, A=None):
    """Return the orbits, and the elements with each pair in one order; given A, as KSHELL does."""
    rows = [line.split() for line in text.splitlines() if not line.startswith(("#", "!"))]
    count = int(rows[0][0]) + int(rows[0][1])
    orbits = {row[0]: tuple(map(int, row[1:])) for row in rows[1 : 1 + count]}
    end = 2 + count + int(rows[1 + count][0])
    (size, method, *hw), elements = rows[end], {}
    for row in rows[end + 1 :]:
        pairs, J = [[orbits[label] for label in row[i : i + 2]] for i in (0, 2)], int(row[4])
        swaps = sum((a[2] + b[2]) // 2 + J + 1 for a, b in pairs if a > b)
        value = float(row[5]) + (float(row[6]) * float(hw[0]) / A if A else 0)
        elements[(*sorted(tuple(sorted(pair)) for pair in pairs), J)] = (-1) ** swaps * value
    assert (int(size), method) == (len(elements), "10" if A else "0")
    assert len(elements) == len(rows) - end - 1
    if not A:
        return list(orbits.values()), elements
    one_body, scale = {}, float(rows[1 + count][2]) * (A - 1) / A
    for a, b, value in rows[2 + count : end]:
        one_body[orbits[a], orbits[b]] = one_body[orbits[b], orbits[a]] = scale * float(value)
    return one_body, elements


@pytest.mark.parametrize("A", [2, 5])
def test_the_kinetic_columns_serve_every_mass_number(tmp_path, A):
    v = model("charge_dependent", 5, 17.5)
    v.to_lab(3, 5).write(tmp_path / "v.snt", kinetic=True)
    one_body, elements = read_snt((tmp_path / "v.snt").read_text(), A)
    whole = (v + 2 / A * tb.kinetic(17.5, 5, hbar2_m=v.hbar2_m)).to_lab(3, 5)
    for ((a, b), (c, d), J), value in list(elements.items())[::7]:
        direct, crossed = (
            one_body.get((a, x), 0) * (b == y) + (a == x) * one_body.get((b, y), 0)
            for x, y in [(c, d), (d, c)]
        )
        singles = direct - (-1) ** ((c[2] + d[2]) // 2 + J) * crossed
        singles /= math.sqrt((1 + (a == b)) * (1 + (c == d))) * (A - 1)
        assert_close(value + singles, whole(a, b, c, d, J), 3e-7)


def test_the_form_that_all_snt_readers_accept(tmp_path):
    model("minnesota", 4).to_lab(2).write(tmp_path / "v.snt")
    lines = (tmp_path / "v.snt").read_text().splitlines()
    assert [i for i, line in enumerate(lines) if line[0] in "!#"] == [0, 14]
    assert lines[0][0] == lines[14][0] == "!" and lines[15].split() == ["12", "0"]
    assert lines[28].split() == [str(len(lines) - 29), "0", "1", "0.0"]
    a, b, c, d = np.loadtxt(lines[29:])[:, :4].T
    assert ((a <= b) & (c <= d) & (a <= c)).all()


def test_fixed_decimals_in_another_unit(tmp_path):
    with pytest.warns(RuntimeWarning, match="8 decimals"):
        tb.kinetic(1e-12, 0).to_lab(0).write(tmp_path / "v.snt")


def test_files_equal_nuhamils(nuhamil, tmp_path):
    for ending in ("snt", "me2j"):
        nuhamil.to_lab(2).write(tmp_path / f"v.{ending}")
    ours, theirs = (
        path.read_text() for path in (tmp_path / "v.me2j", DATA / "nuhamil" / "model_emax2.me2j")
    )
    assert ours.splitlines()[1:] == theirs.replace("-0.00000000", " 0.00000000").splitlines()[1:]
    orbits, elements = read_snt((tmp_path / "v.snt").read_text())
    assert elements == read_snt((DATA / "nuhamil" / "model_emax2.snt").read_text())[1]
    assert [orbit[3] for orbit in orbits] == [-1] * 6 + [1] * 6


def me2j_values(lab):
    """Follow the format's definition, element by element."""
    levels = [
        ((e - l) // 2, l, j)
        for e in range(lab.emax + 1)
        for l in range(e % 2, e + 1, 2)
        for j in (2 * l - 1, 2 * l + 1)
        if j > 0
    ]
    pairs = [
        (a, b)
        for i, a in enumerate(levels)
        for b in levels[: i + 1]
        if 2 * (a[0] + b[0]) + a[1] + b[1] <= lab.e2max
    ]
    for i, (a, b) in enumerate(pairs):
        for c, d in pairs[: i + 1]:
            if (a[1] + b[1] + c[1] + d[1]) % 2:
                continue
            for J in range(
                max(abs(a[2] - b[2]), abs(c[2] - d[2])) // 2, min(a[2] + b[2], c[2] + d[2]) // 2 + 1
            ):
                pp, nn, direct, crossed = (
                    lab(*[(*level, tz) for level, tz in zip((a, b, c, d), charges, strict=True)], J)
                    for charges in [(-1,) * 4, (1,) * 4, (-1, 1, -1, 1), (-1, 1, 1, -1)]
                )
                norm = math.sqrt((1 + (a == b)) * (1 + (c == d)))
                yield from (direct - crossed, norm * nn, direct + crossed, norm * pp)


@pytest.mark.parametrize(("emax", "e2max"), [(0, 0), (3, 3), (2, 1)])
def test_truncated_spaces_in_many_pieces(nuhamil, tmp_path, monkeypatch, emax, e2max):
    monkeypatch.setattr(pieces, "_PIECE_BYTES", 700)
    lab = nuhamil.to_lab(emax, e2max, threads=3)
    for name in ("v.me2j", "v.me2j.gz", "v.snt", "V.SNT.GZ"):
        lab.write(tmp_path / name)
    files = contents(tmp_path)
    for plain, packed in [("v.me2j", "v.me2j.gz"), ("v.snt", "V.SNT.GZ")]:
        # One member, with the right checksum: zlib stops after the first.
        assert zlib.decompress(files[packed], 31) == gzip.decompress(files[packed]) == files[plain]
    lines = files["v.me2j"].decode("ascii").splitlines()
    assert len(lines[0]) < 496 and {len(line) for line in lines[1:-1]} <= {160}
    assert_close(
        [float(word) for line in lines[1:] for word in line.split()], list(me2j_values(lab)), 5.1e-9
    )
    for (bra, ket, J), value in read_snt(files["v.snt"].decode())[1].items():
        assert_close(value, lab(*bra, *ket, J), 5.1e-9)


@pytest.mark.parametrize("value", [-99998.75, -99999.5, 1e6 - 1e-9, -1.2345678e42, 1e-9, -4e-9])
def test_large_and_small_values_stay_apart(tmp_path, value):
    tb.Relative.from_matrices(lambda wave: [[value]], 20, 0).to_lab(0).write(tmp_path / "v.me2j")
    words = (tmp_path / "v.me2j").read_text().splitlines()[1].split()
    expected = 2 * value * np.array([0, 1, 1, 1, 1, 0, 0, 0])
    np.testing.assert_allclose(np.array(words, float), expected, rtol=1e-7, atol=5e-9)
    assert "-0.00000000" not in words


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "full")], ids=repr)
@pytest.mark.parametrize("name", ["v.snt", "v.me2j.gz"])
def test_a_failed_write_keeps_the_old_file(nuhamil, tmp_path, monkeypatch, error, name):
    def fail(*_):
        raise error

    (tmp_path / name).write_text("old")
    with pytest.raises(FileExistsError):
        nuhamil.to_lab(2).write(tmp_path / name)
    for owner, function in [(formats, "row_ranges"), (os, "fsync")]:
        with monkeypatch.context() as patch, pytest.raises(type(error)):
            patch.setattr(owner, function, fail)
            nuhamil.to_lab(2).write(tmp_path / name, overwrite=True)
        assert contents(tmp_path) == {name: b"old"}


@posix_only
def test_a_file_size_limit_leaves_nothing(tmp_path):
    message = run_python(
        f"""
        import resource
        from moshbrac import twobody as tb
        resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000))
        try:
            tb.minnesota(20, 8).to_lab(4).write({str(tmp_path / "v.me2j")!r})
        except OSError as error:
            print(error)
        """
    )
    assert "v.me2j" in message and not list(tmp_path.iterdir())


def test_progress_and_bad_paths(nuhamil, tmp_path, capsys):
    for name in ("v.snt", "v.me2j"):
        nuhamil.to_lab(2).write(tmp_path / name, progress=True)
        assert "100%" in capsys.readouterr().err
    for name in ("v.txt", "v.gz", "snt", "snt.gz"):
        with pytest.raises(ValueError, match=r"^path must end in"):
            nuhamil.to_lab(2).write(tmp_path / name)


def test_too_many_orbits_for_snt(tmp_path):
    with pytest.raises(ValueError, match="too many orbits"):
        tb.kinetic(20, 2).to_lab(99, 2).write(tmp_path / "v.snt")
