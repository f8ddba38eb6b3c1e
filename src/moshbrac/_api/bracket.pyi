from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moshbrac._base.transform import Transform
from moshbrac._base.types import Scalar

@overload
def bracket(
    n1p: Scalar,
    l1p: Scalar,
    n2p: Scalar,
    l2p: Scalar,
    n1: Scalar,
    l1: Scalar,
    n2: Scalar,
    l2: Scalar,
    L: Scalar,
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

# Type checkers cannot count the arguments that `*states.T` unpacks.
@overload
def bracket(*arguments: object, **keywords: object) -> Any: ...
