"""Writing the rows of a file in their order, in pieces. An interrupted assembly resumes."""

import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from numpy.typing import NDArray

from moshbrac._base.memory import Indices
from moshbrac._base.progress import Advance
from moshbrac._text.number_text import VALUE_BYTES, VALUES_PER_LINE, lines_of_values
from moshbrac._text.pieces import Piece, Written, row_ranges, write_pieces
from moshbrac.threebody._files.draft import Draft, resumed_draft
from moshbrac.threebody._files.work import Run, digest

# Is called in the order of the rows first..end - 1. Any thread may call what it returns.
Rows = Callable[[int, int], Callable[[], NDArray[Any]]]
_PIECES_PER_CHECKPOINT = 64
_READ_BYTES = 1 << 22


def _pieces(run: Run, counts: Indices, rows: Rows, done: int, advance: Advance) -> Iterator[Piece]:
    """Yield all pieces but the first `done`."""
    total = int(counts.sum())

    def spell(values_of: Callable[[], NDArray[Any]], before: int) -> bytes:
        values = values_of()
        if not run.format.is_text:
            return values.tobytes()
        title = f"{run.title}\n".encode() if before == 0 else b""
        ends_short_line = before + len(values) == total and total % VALUES_PER_LINE > 0
        return title + lines_of_values(values, before) + b"\n" * ends_short_line

    before = 0
    bytes_each = VALUE_BYTES if run.format.is_text else run.format.dtype.itemsize
    for number, (first, end) in enumerate(row_ranges(counts, bytes_each)):
        if number >= done:
            yield partial(spell, rows(first, end), before)
        count = int(counts[first:end].sum())
        before += count
        advance(count)


def _intact_part(draft: Draft) -> Written:
    """Return what the checkpoint claims, if the draft bears it out."""
    claimed = Written(*draft.state or ())
    checksum = 0
    while chunk := draft.file.read(min(_READ_BYTES, claimed.size - draft.file.tell())):
        checksum = zlib.crc32(chunk, checksum)
    is_intact = (draft.file.tell(), checksum) == (claimed.size, claimed.checksum)
    return claimed if is_intact else Written()


def assemble(run: Run, counts: Indices, rows: Rows, checksums: dict[str, str]) -> None:
    """Write the file, whose rows have these numbers of values and come from these work files."""
    key = digest([checksums, run.title, run.format, zlib.ZLIB_RUNTIME_VERSION])
    with (
        resumed_draft(run.path, run.folder, key, run.overwrite) as draft,
        run.bar(counts.sum(), "values") as advance,
    ):

        def record(written: Written) -> None:
            if written.pieces % _PIECES_PER_CHECKPOINT == 0:
                draft.record(written)

        done = _intact_part(draft)
        draft.file.seek(done.size)
        pieces = _pieces(run, counts, rows, done.pieces, advance)
        write_pieces(draft.file, pieces, run.format.is_gzipped, run.threads, done, record)
        draft.file.truncate()
