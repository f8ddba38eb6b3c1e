"""A file in pieces, which several threads spell and compress, and one writes in order."""

import struct
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from typing import BinaryIO, NamedTuple

import numpy as np

from moshbrac._base.memory import Indices
from moshbrac._inputs.warn import warn
from moshbrac._resumable.tasks import result_of

Piece = Callable[[], bytes]
_PIECE_BYTES = 1 << 22
# RFC 1952: deflate, no name and no time, the fastest level, an unknown system.
_GZIP_HEADER = bytes([0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 4, 255])
_LAST_BLOCK = bytes([3, 0])  # empty, with fixed codes
# NuHamil and HartreeFock read 256 bytes of a title. This leaves room for a comment's mark.
_LONGEST_TITLE = 246
_MOST_THREADS = 32  # each holds pieces in memory, and one thread writes them all


class Written(NamedTuple):
    """How far a file is: its pieces, and the size and CRC-32 of its bytes and of its text."""

    pieces: int = 0
    size: int = 0
    checksum: int = 0
    text_size: int = 0
    text_checksum: int = 0


_NOTHING = Written()


def row_ranges(counts: Indices, bytes_each: int) -> Iterator[tuple[int, int]]:
    """Split rows with these numbers of elements into pieces."""
    pieces = counts.cumsum() // (_PIECE_BYTES // bytes_each)
    return pairwise([0, *(np.flatnonzero(np.diff(pieces)) + 1).tolist(), len(counts)])


def title_line(text: str) -> str:
    """Return one line of ASCII that no reader takes for data."""
    line = "".join(c if " " <= c <= "~" else "?" for c in f"moshbrac: {text}")
    return line if len(line) <= _LONGEST_TITLE else line[: _LONGEST_TITLE - 3] + "..."


def warn_of_decimals(hw: float) -> None:
    """Warn if the energies are in a unit in which fixed decimals lose them."""
    if hw < 1e-3:
        warn(f"the file has 8 decimals, too few for hw = {hw:g}; its readers expect MeV")


def _spell(piece: Piece, gzipped: bool) -> tuple[bytes, bytes]:
    """Return a piece's text, and what the file gets of it."""
    text = piece()
    if not gzipped:
        return text, text
    # Flushed pieces join into one gzip member, where some readers stop after the first of several.
    compressor = zlib.compressobj(1, wbits=-zlib.MAX_WBITS)
    return text, compressor.compress(text) + compressor.flush(zlib.Z_SYNC_FLUSH)


def write_pieces(
    file: BinaryIO,
    pieces: Iterator[Piece],
    gzipped: bool,
    threads: int,
    written: Written = _NOTHING,
    record: Callable[[Written], None] | None = None,
) -> None:
    """Write a file, or the rest of one. `record` hears of each piece, and makes it resumable."""
    threads = min(threads, _MOST_THREADS)
    pending: deque[Future[tuple[bytes, bytes]]] = deque()

    def write_oldest() -> None:
        nonlocal written
        text, data = result_of(pending.popleft())
        if gzipped and written.pieces == 0:
            data = _GZIP_HEADER + data
        file.write(data)
        written = Written(
            written.pieces + 1,
            written.size + len(data),
            zlib.crc32(data, written.checksum) if record else 0,
            written.text_size + len(text),
            zlib.crc32(text, written.text_checksum) if gzipped else 0,
        )
        if record:
            record(written)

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
    if gzipped:
        file.write(
            _LAST_BLOCK + struct.pack("<2I", written.text_checksum, written.text_size % 2**32)
        )
