"""Interaction files in, and shell-model files out."""

import errno
import gzip
import math
import os
import struct
import zlib

import numpy as np
import pytest

from moshbrac import twobody as tb
from moshbrac.twobody._lab import formats

from helpers import DATA, assert_close, contents, posix_only, run_python
from models import NUHAMIL_HBAR2_M, assert_same_operator, charge_dependent, model

MOMENTUM = gzip.decompress((DATA / "nuhamil" / "model.bin.gz").read_bytes())


@pytest.fixture
def read(tmp_path):
    def from_bytes(data, nmax=None):
        (tmp_path / "interaction").write_bytes(data)
        return tb.Relative.read(tmp_path / "interaction", 20, nmax, hbar2_m=41.47)

    return from_bytes


@pytest.fixture(scope="module")
def nuhamil():
    return tb.Relative.read(DATA / "nuhamil" / "model.bin.gz", 20, 12, hbar2_m=NUHAMIL_HBAR2_M)


def test_momentum_file(nuhamil):
    local = tb.Relative.from_potential(charge_dependent, 20, 12, jmax=5, hbar2_m=NUHAMIL_HBAR2_M)
    assert_same_operator(nuhamil, local, 1e-8)
    assert "NuHamil" in repr(nuhamil) and "j <= 5" in repr(nuhamil)


def changed(offset, layout, value):
    data = bytearray(MOMENTUM)
    struct.pack_into(layout, data, offset, value)
    return bytes(data)


FIRST_CHANNEL = 12 + 16 * 40
BAD_MOMENTUM = {
    "cut short": MOMENTUM[:-8],
    "cut short, or its header": MOMENTUM[:700],
    "header is wrong": changed(0, "<i", 10**7),
    "8 bytes more": MOMENTUM + bytes(8),
    "promises j up to 6": changed(4, "<i", 6),
    "dimension 41": changed(FIRST_CHANNEL + 16, "<i", 41),
    "channel 1 .* NaN": changed(FIRST_CHANNEL + 28, "<d", math.nan),
    "not symmetric": changed(FIRST_CHANNEL + 20 + 8 * 408, "<d", 99),
    "weights must be finite": changed(12 + 8 * 45, "<d", math.inf),
    "cut short or damaged": gzip.compress(MOMENTUM, 1)[:-20],
    "format is unknown": b"\x89PNG" + bytes(range(256)),
    "is empty": b"",
}


@pytest.mark.parametrize("message", BAD_MOMENTUM)
def test_bad_momentum_file(read, message):
    with pytest.raises(ValueError, match=f"interaction: .*{message}"):
        read(BAD_MOMENTUM[message], 4)


def test_a_momentum_file_needs_a_fitting_nmax(read):
    for nmax, message in [(None, "nmax must be given"), (40, "too coarse")]:
        with pytest.raises(ValueError, match=message):
            read(MOMENTUM, nmax)


def notre_dame_lines(v):
    """Spell an operator by isospin ranks, with the zeros between T = 0 and T = 1."""
    states = [
        (N, l, s, j, (l + s + 1) % 2)
        for l in range(v.nmax + 1)
        for s in (0, 1)
        for j in range(abs(l - s), min(l + s, v.jmax) + 1)
        for N in range(l, v.nmax + 1, 2)
    ]
    lines = [
        "# RELATIVE LSJT",
        "# version, then tensor properties",
        "1",
        "0 0 0 2 0",
        f"{v.nmax} {v.jmax}",
    ]
    for rank in range(3):
        for i, (Np, lp, sp, jp, tp) in enumerate(states):
            for N, l, s, j, t in states[i:]:
                if j != jp or (l - lp) % 2 or not abs(t - tp) <= rank <= t + tp:
                    continue
                value = 0.0
                if t == tp:
                    charges = (-1, 0, 1) if t else (0, 0, 0)
                    pp, pn, nn = (
                        v.matrix(lp, l, s, j, tz)[(Np - lp) // 2, (N - l) // 2] for tz in charges
                    )
                    ranks = (
                        (pp + pn + nn) / 3,
                        (pp - nn) / math.sqrt(2),
                        (pp + nn - 2 * pn) * math.sqrt(10) / 6,
                    )
                    value = ranks[rank]
                lines.append(f"{rank} {Np} {lp} {sp} {jp} {tp} {N} {l} {s} {j} {t} {value:.14e}")
    return lines


SOURCE = (model("charge_dependent", 4) + tb.coulomb(20, 4, hbar2_m=41.47)).resized(4, jmax=3)
LINES = notre_dame_lines(SOURCE)
TEXT = "\n".join(LINES) + "\n"
SPELLINGS = {
    "plain": TEXT.encode(),
    "CRLF and BOM": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": TEXT.replace("\n", "\r").encode(),
    "UTF-16": TEXT.encode("utf-16"),
    "blank lines, tabs, no last newline": (
        "\n" + TEXT.replace("\n", "\n \n").replace("0 0", "0\t0")
    )
    .rstrip()
    .encode(),
    "D exponents": TEXT.replace("e+", "D+").replace("e-", "d-").encode(),
    "no title, a Latin-1 comment": "\n".join([*LINES[2:], "# caf\xe9"]).encode("latin-1"),
    "gzip": gzip.compress(TEXT.encode()),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_notre_dame_file(read, spelling):
    assert_same_operator(read(SPELLINGS[spelling]), SOURCE, 1e-12)
    assert_same_operator(read(SPELLINGS[spelling], 2), SOURCE.resized(2), 1e-12)


def with_line(number, line):
    return "\n".join([*LINES[: number - 1], line, *LINES[number:], ""])


BAD_TEXT = {
    f"line {len(LINES) - 1}: it is cut short": "\n".join([*LINES[:-1], ""]),
    f"line {len(LINES)}: it is cut short within": TEXT[:-6],
    "line 7: expected T0": with_line(7, "0 0 0 0 0 1 2 0"),
    "cut short in its header": "\n".join(LINES[:4]),
    "line 3: only version 1": with_line(3, "2"),
    "line 4: the operator is no rotational scalar": with_line(4, "2 0 0 0 0"),
    "line 5: Nmax must be at most": with_line(5, "1000000000 3"),
    "cut short: Nmax = 200": with_line(5, "200 201"),
    "line 6: the value must be a finite number": with_line(6, "0 0 0 0 0 1 0 0 0 0 1 nan"),
    "line 6: the header allows no state": with_line(6, "0 0 0 0 0 0 0 0 0 0 0 1.0"),
    "line 6: the operator is no rotational scalar": with_line(6, "0 0 0 0 0 1 2 2 0 2 1 1.0"),
    "line 6: elements between T = 0 and T = 1": with_line(6, "1 1 1 0 1 0 1 1 1 1 1 0.5"),
    "not symmetric": TEXT + "0 2 0 0 0 1 0 0 0 0 1 5.0\n",
}


@pytest.mark.parametrize("message", BAD_TEXT)
def test_bad_notre_dame_file(read, message):
    with pytest.raises(ValueError, match=message):
        read(BAD_TEXT[message].encode())


def test_a_file_is_not_padded_unasked(read):
    with pytest.raises(ValueError, match="stops at 4 quanta"):
        read(TEXT.encode(), 6)


def read_snt(text):
    """Return the orbits, and the elements with each pair in one order."""
    rows = [line.split() for line in text.splitlines() if not line.startswith("#")]
    count = int(rows[0][0]) + int(rows[0][1])
    orbits = {row[0]: tuple(map(int, row[1:])) for row in rows[1 : 1 + count]}
    (size, method), *rows = rows[2 + count + int(rows[1 + count][0]) :]
    elements = {}
    for *labels, J, value in rows:
        pairs = [[orbits[label] for label in labels[i : i + 2]] for i in (0, 2)]
        swaps = sum((a[2] + b[2]) // 2 + int(J) + 1 for a, b in pairs if a > b)
        elements[(*sorted(tuple(sorted(pair)) for pair in pairs), int(J))] = (-1) ** swaps * float(
            value
        )
    assert (int(size), method) == (len(rows), "0") and len(elements) == len(rows)
    return list(orbits.values()), elements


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
    monkeypatch.setattr(formats, "PIECE_BYTES", 700)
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
    for owner, function in [(formats, "_row_ranges"), (os, "fsync")]:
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
