"""Interaction files, told apart by their contents."""

import gzip
import zlib
from pathlib import Path
from typing import NamedTuple

from moshbrac._base.memory import require
from moshbrac._nuclear.waves import Matrices
from moshbrac.twobody._relative.momentum import checked_mesh, project
from moshbrac.twobody._relative.notre_dame import decoded, is_notre_dame, parse_notre_dame
from moshbrac.twobody._relative.nuhamil import is_nuhamil, parse_nuhamil

_HEAD = 1 << 16
_FILE_ASYMMETRY = 1e-5  # a file's matrices may come from a numerical integration


class Contents(NamedTuple):
    """What a file holds, in the oscillator basis."""

    matrices: Matrices
    nmax: int
    jmax: int
    format: str


def _bytes(path: Path) -> bytes:
    """Return the contents of a file of a known format, plain or gzipped."""
    with open(path, "rb") as raw:
        file = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw
        try:
            chunks = [file.read(_HEAD)]
            if not (is_nuhamil(chunks[0]) or is_notre_dame(decoded(chunks[0]))):
                raise ValueError(
                    "its format is unknown: expected relative matrix elements in the Notre Dame "
                    "format, or a momentum-space file of NuHamil"
                    if chunks[0]
                    else "it is empty"
                )
            while chunk := file.read(1 << 24):
                chunks.append(chunk)
                require(sum(map(len, chunks)), f"reading {path}", "it is no interaction file")
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"it is cut short or damaged: {error}") from None
    return b"".join(chunks)


def _contents(path: Path, b: float, nmax: int | None, allow_fewer: bool) -> Contents:
    data = _bytes(path)
    if not is_nuhamil(data):
        contents = Contents(*parse_notre_dame(decoded(data)), "Notre Dame relative format")
        if nmax is not None and nmax > contents.nmax and not allow_fewer:
            raise ValueError(
                f"it stops at {contents.nmax} quanta, below nmax = {nmax}; if the interaction is "
                "zero beyond, pad it with Relative.resized, or with --pad on the command line"
            )
        return contents
    file = parse_nuhamil(data)
    if nmax is None:
        raise ValueError("it is in momentum space, so nmax must be given")
    mesh = checked_mesh(file.k, file.weights)
    matrices = project(file.matrices.__getitem__, mesh, b, nmax, file.jmax, _FILE_ASYMMETRY)
    kind = f"NuHamil momentum space, {len(file.k)} points to {file.k.max():.3g} / fm"
    return Contents(matrices, nmax, file.jmax, kind)


def read_file(path: Path, b: float, nmax: int | None, allow_fewer: bool) -> Contents:
    """Read a file for the oscillator length b, with at least nmax quanta unless fewer will do."""
    try:
        return _contents(path, b, nmax, allow_fewer)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
