from typing import Any

from numpy.typing import NDArray

from moshbrac._base.memory import Array, Indices

def pack_stream(
    doublet: Array,
    quartet: Array,
    bras: Indices,
    kets: Indices,
    firsts: Indices,
    first_bra: int,
    ends: Indices,
    offsets: Indices,
    out: NDArray[Any],
) -> None: ...
def merge_streams(
    streams: dict[tuple[int, int], NDArray[Any]],
    triples: NDArray[Any],
    partners: tuple[Indices, Indices, Indices],
    first: int,
    end: int,
    no2b: bool,
    out: NDArray[Any],
) -> None: ...
def me3j_text(values: Array, before: int) -> bytes: ...
