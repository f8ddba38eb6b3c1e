"""Brackets as CSV."""

from typing import BinaryIO

from moshbrac._api.sizes import states
from moshbrac._api.stream import Blocks
from moshbrac._base.indexing import NAMES


def write_csv(file: BinaryIO, matrices: Blocks) -> None:
    """Write one line per bracket, with the fewest digits that read back exactly."""
    file.write(",".join([*NAMES, "value"]).encode() + b"\n")
    for nq, L, matrix in matrices:
        labels = [",".join(map(str, state)) for state in states(nq, L).tolist()]
        for primed, row in zip(labels, matrix, strict=True):
            cells = zip(labels, row.tolist(), strict=True)
            file.write("".join(f"{primed},{state},{L},{x!r}\n" for state, x in cells).encode())
