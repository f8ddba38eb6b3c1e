from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moshbrac._base.transform import Transform

def named_bracket(
    arguments: tuple[Any, ...], names: tuple[str, ...], transform: Transform
) -> float | NDArray[np.float64]: ...
@overload
def bracket(
    n1p: int,
    l1p: int,
    n2p: int,
    l2p: int,
    n1: int,
    l1: int,
    n2: int,
    l2: int,
    L: int,
    transform: Transform,
) -> float: ...
@overload
def bracket(
    n1p: ArrayLike,
    l1p: ArrayLike,
    n2p: ArrayLike,
    l2p: ArrayLike,
    n1: ArrayLike,
    l1: ArrayLike,
    n2: ArrayLike,
    l2: ArrayLike,
    L: ArrayLike,
    transform: Transform,
) -> NDArray[np.float64] | Any: ...
