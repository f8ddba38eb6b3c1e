"""Blocks one after another, each computed from the last, in two alternating buffers."""

from collections.abc import Iterator
from contextlib import AbstractContextManager

import numpy as np

from moshbrac._api.block_recursion import BlockRecursion
from moshbrac._api.table_memory import compute_bands
from moshbrac._base.checks import flag, thread_request
from moshbrac._base.indexing import band_spans, block_dim, block_start, part_quanta, row_range
from moshbrac._base.memory import Array, allocate, require, slices
from moshbrac._base.progress import Advance, progress_bar
from moshbrac._base.spec import Spec
from moshbrac._base.transform import Transform
from moshbrac._base.types import Flag, Momenta, Real, Whole

Blocks = Iterator[tuple[int, int, Array]]

_ADVICE = "write_table() streams in smaller pieces, and apply() needs no matrix"


def _rows_size(nq: int, L: int, first_m: int, last_m: int) -> int:
    first, end = row_range(nq, L, first_m, last_m)
    return (end - first) * block_dim(nq, L)


def _levels(
    recursion: BlockRecursion, L: int, top: int, first_m: int, last_m: int, buffers: list[Array]
) -> Iterator[tuple[int, Array]]:
    """Yield nq and the rows with first_m <= M <= last_m; the top level lands in buffers[0]."""
    recursion.begin(top, L, first_m, last_m)
    for nq in part_quanta(top, L)[first_m:]:
        turn = (top - nq) // 2 % 2
        rows = buffers[turn][: _rows_size(nq, L, first_m, last_m)]
        recursion.step(nq, buffers[1 - turn], rows)
        yield nq, rows


def pieces(spec: Spec, L: int, top: int, threads: int) -> Iterator[tuple[int, Array]]:
    """Yield one part as (offset, values), each the rows of one M of one block and only lent."""
    what, advice = f"writing L = {L} at {top} quanta", "apply() needs no matrix"
    return (_compact_pieces if spec.compact else _plain_pieces)(spec, L, top, threads, what, advice)


def _plain_pieces(
    spec: Spec, L: int, top: int, threads: int, what: str, advice: str
) -> Iterator[tuple[int, Array]]:
    size = _rows_size(top, L, 0, 0)
    require(16 * size, what, advice)
    buffers = [allocate((size,), what, advice) for _ in range(2)]
    recursion = BlockRecursion(spec.transform, spec.tol, threads, size)
    for m in range(len(part_quanta(top, L))):
        for nq, rows in _levels(recursion, L, top, m, m, buffers):
            yield block_start(nq, L) + row_range(nq, L, m, m)[0] * block_dim(nq, L), rows


def _compact_pieces(
    spec: Spec, L: int, top: int, threads: int, what: str, advice: str
) -> Iterator[tuple[int, Array]]:
    bands = [band_spans(top, L, m, spec.packing()) for m in range(len(part_quanta(top, L)))]
    sizes = [sum(size for _, size in spans) for spans in bands]
    buffer = allocate((max(sizes),), what, advice)
    for m, spans in enumerate(bands):
        values = buffer[: sizes[m]]
        compute_bands(top, L, m, spec.transform, spec.tol, threads, values)
        for start, size in spans:
            yield start, values[:size]
            values = values[size:]


def blocks(
    nqmax: Whole,
    transform: Transform,
    *,
    L: Momenta = None,
    parity: Whole | None = None,
    tol: Real = 1e-12,
    threads: Whole | None = None,
    copy: Flag = True,
    progress: Flag = False,
) -> Blocks:
    """Compute the blocks of a table one at a time, in the memory of about two.

    Parameters
    ----------
    nqmax, transform, L, parity, tol, threads, progress
        As for `Table`.
    copy : bool, optional
        If false, each matrix is read-only and valid only until the next step, which is faster.

    Yields
    ------
    nq, L : int
        In ascending L; within an L, first the even and then the odd nq, each ascending. Blocks
        without states are skipped.
    matrix : numpy.ndarray
        ``block(nq, L, transform)``.

    Raises
    ------
    MemoryError
        If the two largest blocks would not fit.
    """
    spec = Spec.checked(nqmax, transform, L, parity, tol)
    requested, copy, parts = thread_request(threads), flag(copy, "copy"), spec.parts()
    bar = progress_bar(spec.size(), progress)
    sizes = [
        max((block_dim(top - back, lam) ** 2 for lam, top, *_ in parts if top >= back), default=0)
        for back in (0, 2)
    ]
    what = f"blocks({spec.nqmax})"
    require(8 * (sum(sizes) + copy * sizes[0]), what, _ADVICE)
    return counted(
        _blocks(spec, requested, copy, [allocate((n,), what, _ADVICE) for n in sizes]), bar
    )


def counted(matrices: Blocks, bar: AbstractContextManager[Advance]) -> Blocks:
    """Pass blocks on, advancing a progress bar."""
    with bar as advance:
        for nq, L, matrix in matrices:
            advance(matrix.size)
            yield nq, L, matrix
            del matrix  # or two copies would be alive while the next is made


def _blocks(spec: Spec, threads: int, copy: bool, buffers: list[Array]) -> Blocks:
    recursion = BlockRecursion(spec.transform, spec.tol, threads, buffers[0].size)
    for L, top, *_ in spec.parts():
        last_m = len(part_quanta(top, L)) - 1
        for nq, rows in _levels(recursion, L, top, 0, last_m, buffers):
            yield nq, L, _hand_over(rows, nq, L, copy)


def _hand_over(rows: Array, nq: int, L: int, copy: bool) -> Array:
    shape = (block_dim(nq, L),) * 2
    if not copy:
        # Through a read-only buffer, so the flag cannot be set back: the next block grows from it.
        return np.frombuffer(rows.data.toreadonly()).reshape(shape)
    matrix = allocate(shape, f"a copy of the block nq = {nq}, L = {L}", "pass copy=False")
    for part in slices(rows.size):
        matrix.reshape(-1)[part] = rows[part]
    return matrix
