from typing import Any

from numpy.typing import ArrayLike, NDArray

from moshbrac._base.transform import Transform

def apply(
    nq: int, L: int, transform: Transform, x: ArrayLike, *, threads: int | None = None
) -> NDArray[Any]: ...
