from typing import Any

from numpy.typing import NDArray

from moshbrac._base.memory import Array, Indices

def pack_chunk(
    matrices: Array,
    origins: Indices,
    pitches: Indices,
    momenta: Indices,
    ranks: Indices,
    bras: range,
    kets: range,
    out: NDArray[Any],
) -> None: ...
def gather_rows(
    out: NDArray[Any],
    sources: list[NDArray[Any]],
    chunks: Indices,
    triples: Indices,
    bras: Indices,
    kets: Indices,
    first_kets: Indices,
    end_kets: Indices,
    bra_starts: Indices,
    ket_starts: Indices,
) -> None: ...
