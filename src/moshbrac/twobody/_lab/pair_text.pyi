from typing import Any

from numpy.typing import NDArray

from moshbrac._base.memory import Array

SNT_LINE_BYTES: int

def me2j_text(
    values: Array,
    pairs: NDArray[Any],
    starts: NDArray[Any],
    first: int,
    end: int,
    before: int,
    count: int,
) -> bytes: ...
def snt_text(
    matrices: list[Array], labels: NDArray[Any], J: int, first: int, end: int
) -> bytes: ...
