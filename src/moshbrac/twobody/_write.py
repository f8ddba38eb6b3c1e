"""Writing a file of matrix elements, with its text spelled and compressed on several threads."""

import struct
import zlib
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO

from moshbrac._base.files import output_file, require_space
from moshbrac._base.memory import require
from moshbrac._base.progress import progress_bar
from moshbrac.twobody._channel import Channels
from moshbrac.twobody._formats import Piece, me2j_plan, snt_plan

_PLANS = {".me2j": me2j_plan, ".snt": snt_plan}
# RFC 1952: deflate, no name and no time, the fastest level, an unknown system.
_GZIP_HEADER = bytes([0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 4, 255])
_LAST_BLOCK = bytes([3, 0])  # empty, with fixed codes
_MOST_THREADS = 32  # each holds pieces in memory, and one thread writes them all


def format_of(path: Path) -> tuple[str, bool]:
    """Return the ending that gives a file's format, and whether it is gzipped."""
    name = path.name.lower()
    for ending in _PLANS:
        if name.endswith((ending, f"{ending}.gz")):
            return ending, name.endswith(".gz")
    raise ValueError(f"path must end in .snt, .me2j, .snt.gz or .me2j.gz, not {path.name!r}")


def _spell(piece: Piece, gzipped: bool) -> tuple[bytes, bytes]:
    """Return a piece's text, and what the file gets of it."""
    text = piece()
    if not gzipped:
        return text, text
    # Flushed pieces join into one gzip member, where some readers stop after the first of several.
    compressor = zlib.compressobj(1, wbits=-zlib.MAX_WBITS)
    return text, compressor.compress(text) + compressor.flush(zlib.Z_SYNC_FLUSH)


def _write_pieces(file: BinaryIO, pieces: Iterator[Piece], gzipped: bool, threads: int) -> None:
    pending: deque[Future[tuple[bytes, bytes]]] = deque()
    checksum = length = 0

    def write_oldest() -> None:
        nonlocal checksum, length
        text, data = pending.popleft().result()
        file.write(data)
        if gzipped:
            checksum, length = zlib.crc32(text, checksum), length + len(text)

    file.write(_GZIP_HEADER if gzipped else b"")
    pool = ThreadPoolExecutor(threads)
    try:
        for piece in pieces:
            pending.append(pool.submit(_spell, piece, gzipped))
            if len(pending) > 2 * threads:
                write_oldest()
        while pending:
            write_oldest()
    finally:
        pool.shutdown(cancel_futures=True)
    file.write(_LAST_BLOCK + struct.pack("<2I", checksum, length % 2**32) if gzipped else b"")


def write_file(
    path: Path, channels: Channels, threads: int, overwrite: bool, progress: object
) -> None:
    """Write the format that the path's ending names, after refusing what cannot succeed."""
    ending, gzipped = format_of(path)
    plan = _PLANS[ending](channels)
    bar = progress_bar(plan.elements, progress, "elements")
    require(plan.memory, f"writing {plan.elements:,} elements as {ending}", "lower emax or e2max")
    # Even a file of zeros deflates less than a thousandfold.
    require_space(path.parent, plan.text_bytes // (1000 if gzipped else 1), "the file")
    with output_file(path, overwrite) as file, bar as advance:
        _write_pieces(file, plan.pieces(advance), gzipped, min(threads, _MOST_THREADS))
