"""A file in pieces, which several threads spell and compress, and one writes in order."""

import struct
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import BinaryIO

from moshbrac._nuclear.warn import warn

Piece = Callable[[], bytes]
PIECE_BYTES = 1 << 22
# RFC 1952: deflate, no name and no time, the fastest level, an unknown system.
_GZIP_HEADER = bytes([0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 4, 255])
_LAST_BLOCK = bytes([3, 0])  # empty, with fixed codes
_MOST_THREADS = 32  # each holds pieces in memory, and one thread writes them all


def title_line(text: str) -> str:
    """Return one line of ASCII. imsrg++ reads at most 495 characters of it."""
    return "".join(c if " " <= c <= "~" else "?" for c in f"moshbrac: {text}")[:450]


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


def write_pieces(file: BinaryIO, pieces: Iterator[Piece], gzipped: bool, threads: int) -> None:
    """Write a whole file."""
    threads = min(threads, _MOST_THREADS)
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
