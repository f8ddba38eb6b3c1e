"""From finished streams to the file, in pieces. An interrupted assembly resumes."""

import hashlib
import json
import os
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.files import draft_of, errors_naming, publish
from moshbrac._base.progress import Advance
from moshbrac._text.number_text import VALUE_BYTES
from moshbrac._text.pieces import Piece, Written, row_ranges, write_pieces
from moshbrac.threebody._lab.order_loops import me3j_text, merge_streams
from moshbrac.threebody._lab.triples import Triples

Streams = dict[tuple[int, int], BinaryIO]  # open at their first value
_CHECKPOINT = "checkpoint.json"
_PIECES_PER_CHECKPOINT = 64


def _pieces(
    triples: Triples, streams: Streams, title: str | None, done: int, advance: Advance
) -> Iterator[Piece]:
    """Yield all pieces but the first `done`; text if there is a title, and otherwise float32."""
    (ja, jb, jc), is_odd = triples.two_j.T, triples.quanta % 2
    table = np.stack([abs(ja - jb) // 2, (ja + jb) // 2, jc, is_odd], axis=1).astype(
        np.intc, order="C"
    )
    dtype, before = np.dtype("<f4" if title is None else "<f8"), 0

    def spell(
        parts: dict[tuple[int, int], NDArray[Any]], first: int, end: int, before: int
    ) -> bytes:
        values = np.empty(sum(map(len, parts.values())), dtype)
        merge_streams(parts, table, triples.partners, first, end, triples.no2b, values)
        if title is None:
            return values.tobytes()
        ending = b"\n" * (end == len(table) and (before + len(values)) % 10 > 0)
        return f"{title}\n".encode() * (first == 0) + me3j_text(values, before) + ending

    for number, (first, end) in enumerate(
        row_ranges(triples.counts.sum(axis=0), 4 if title is None else VALUE_BYTES)
    ):
        counts = [triples.counts[:, first:end] @ (is_odd[first:end] == odd) for odd in (0, 1)]
        parts, count = {}, int(np.sum(counts))
        for (label, odd), stream in streams.items():
            size = int(counts[odd][label]) * dtype.itemsize
            if number < done:
                stream.seek(size, os.SEEK_CUR)
            elif size:
                parts[label, odd] = np.frombuffer(stream.read(size), dtype, counts[odd][label])
        if number >= done:
            yield partial(spell, parts, first, end, before)
        before += count
        advance(count)


def _take_over(folder: Path, draft: Path, key: str) -> Written:
    """Rename an earlier draft of the same file and remove all others, which stops their writers."""
    written = Written()
    with suppress(OSError, ValueError, KeyError, TypeError):
        checkpoint = json.loads((folder / _CHECKPOINT).read_bytes())
        if checkpoint["key"] == key:
            os.rename(folder / Path(checkpoint["draft"]).name, draft)
            claimed, checksum = Written(*checkpoint["written"]), 0
            with open(draft, "rb") as file:
                while chunk := file.read(min(1 << 22, claimed.size - file.tell())):
                    checksum = zlib.crc32(chunk, checksum)
                if (file.tell(), checksum) == (claimed.size, claimed.checksum):
                    written = claimed
    for other in folder.glob(".*.tmp"):
        if other != draft or not written.size:
            other.unlink(missing_ok=True)
    return written


def assemble(
    path: Path,
    folder: Path,
    triples: Triples,
    streams: Streams,
    contents: str,
    title: str | None,
    gzipped: bool,
    threads: int,
    overwrite: bool,
    advance: Advance,
) -> None:
    """Write a draft in `folder`, and move it to `path`. `contents` names the streams."""
    key = hashlib.sha256(
        repr((contents, title, gzipped, zlib.ZLIB_RUNTIME_VERSION)).encode()
    ).hexdigest()
    draft = draft_of(folder / "file")
    done = _take_over(folder, draft, key)

    def record(written: Written) -> None:
        if written.pieces % _PIECES_PER_CHECKPOINT == 0:
            file.flush()  # the checksum notices what then fails to reach the disk
            state = {"key": key, "draft": draft.name, "written": written}
            (note := draft_of(folder / _CHECKPOINT)).write_text(json.dumps(state))
            os.replace(note, folder / _CHECKPOINT)

    with errors_naming(path, draft):
        try:
            with open(draft, "r+b" if done.size else "xb") as file:
                file.seek(done.size)
                pieces = _pieces(triples, streams, title, done.pieces, advance)
                write_pieces(file, pieces, gzipped, threads, done, record)
                file.truncate()
                os.fsync(file.fileno())
            publish(draft, path, overwrite)
        except OSError:
            draft.unlink(missing_ok=True)  # it may have filled the disk
            raise
