from typing import Any

from numpy.typing import NDArray

from moshbrac._base.memory import Array, Indices

def pack_stream(
    out: NDArray[Any],
    doublet: Array,
    quartet: Array,
    bras: Indices,
    kets: Indices,
    firsts: Indices,
    first: int,
    end: int,
) -> None: ...
def merge_streams(
    out: NDArray[Any],
    streams: NDArray[Any],
    cursors: Indices,
    couplings: NDArray[Any],
    kets: Indices,
    first_kets: Indices,
    end_kets: Indices,
    first: int,
    end: int,
) -> None: ...
