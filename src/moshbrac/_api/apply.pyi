from typing import Any

from numpy.typing import ArrayLike, NDArray

from moshbrac._base.transform import Transform
from moshbrac._base.types import Whole

def apply(
    nq: Whole, L: Whole, transform: Transform, x: ArrayLike, *, threads: Whole | None = None
) -> NDArray[Any]: ...
