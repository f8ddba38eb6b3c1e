from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moshbrac._base.transform import Transform

class TableMemory:
    def _hold(
        self, nqmax: int, parts: list[tuple[int, int, int]], arrays: list[NDArray[np.float64]]
    ) -> None: ...
    def _fill(
        self, lmin: int, lmax: int, transform: Transform, tol: float, threads: int, size: float
    ) -> None: ...
    @property
    def handle(self) -> int: ...
    @overload
    def __call__(
        self, n1p: int, l1p: int, n2p: int, l2p: int, n1: int, l1: int, n2: int, l2: int, L: int
    ) -> float: ...
    @overload
    def __call__(
        self,
        n1p: ArrayLike,
        l1p: ArrayLike,
        n2p: ArrayLike,
        l2p: ArrayLike,
        n1: ArrayLike,
        l1: ArrayLike,
        n2: ArrayLike,
        l2: ArrayLike,
        L: ArrayLike,
    ) -> NDArray[np.float64] | Any: ...
