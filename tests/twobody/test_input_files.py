"""The files that interactions are read from."""

import bz2
import gzip
import lzma
import math
import struct

import numpy as np
import pytest

from moshbrac import twobody as tb

from helpers import DATA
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
    "Git LFS pointer": b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12\n",
    "web page": b"\n<!DOCTYPE html><html>",
    "zip": b"PK\x03\x04" + bytes(40),
    "compressed twice": gzip.compress(gzip.compress(MOMENTUM[:99])),
    "laboratory-frame": b"! moshbrac: emax = 2\n",
    "damaged: Compressed file ended": bz2.compress(MOMENTUM[:9999])[:-20],
    "relative-cm": b"# RELATIVE-CM LSJT\n1\n0 0 0 0 0\n2\n" + b"0 " * 20 + b"\n",
}


@pytest.mark.parametrize("message", BAD_MOMENTUM)
def test_bad_momentum_file(read, message):
    with pytest.raises(ValueError, match=f"interaction: .*{message}"):
        read(BAD_MOMENTUM[message], 4)


def respelled(order, marker=""):
    """Write the model file in a byte order, and with Fortran's markers around each record."""
    records, at = [], 0

    def take(kind, count):
        nonlocal at
        values = np.frombuffer(MOMENTUM, f"<{kind}", count, at)
        edge = struct.pack(order + marker, values.nbytes) if marker else b""
        records.append(edge + values.astype(order + kind).tobytes() + edge)
        at += values.nbytes
        return values

    points, _, channels = (take("i4", 1)[0] for _ in range(3))
    take("f8", points), take("f8", points)
    for _ in range(channels):
        take("f8", take("i4", 5)[4] ** 2)
    return b"".join(records)


@pytest.mark.parametrize("spelling", [(">",), ("<", "i"), (">", "i"), ("<", "q")], ids=str)
def test_other_byte_orders_and_fortran_records(read, spelling):
    assert_same_operator(read(respelled(*spelling), 4), read(MOMENTUM, 4), 0)
    with pytest.raises(ValueError, match="cut short"):
        read(respelled(*spelling)[:-99], 4)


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
BY_SECTOR = sorted(
    (row[0], row[2:6], row[7:11], row[1], row[6], row[11]) for row in np.loadtxt(LINES[5:]).tolist()
)
BINARY = struct.pack(f"<8i{len(BY_SECTOR)}d", 1, 0, 0, 0, 2, 0, 4, 3, *(x[-1] for x in BY_SECTOR))
SPELLINGS = {
    "plain": TEXT.encode(),
    "CRLF and BOM": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": TEXT.replace("\n", "\r").encode(),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "big-endian UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "blank lines, tabs, no last newline": (
        "\n" + TEXT.replace("\n", "\n \n").replace("0 0", "0\t0")
    )
    .rstrip()
    .encode(),
    "D exponents": TEXT.replace("e+", "D+").replace("e-", "d-").encode(),
    "no title, a Latin-1 comment": "\n".join([*LINES[2:], "# caf\xe9"]).encode("latin-1"),
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "binary": BINARY,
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


@pytest.mark.parametrize(
    ("data", "message"),
    [(BINARY[:-8], "cut short"), (BINARY * 2, "too long")],
    ids=["short", "long"],
)
def test_bad_binary_notre_dame_file(read, data, message):
    with pytest.raises(ValueError, match=f"{message} for a binary Notre Dame"):
        read(data)


@pytest.mark.parametrize(("name", "hw"), [("v_Nmax20_hw20.0_rel.dat", 20), ("v-HW17p5.dat", 17.5)])
def test_a_name_that_states_hw(tmp_path, name, hw):
    (tmp_path / name).write_text(TEXT)
    assert tb.Relative.read(tmp_path / name, hw).hw == hw
    with pytest.warns(RuntimeWarning, match=f"states hw = {hw}, but it is read with hw = 16"):
        tb.Relative.read(tmp_path / name, 16)
