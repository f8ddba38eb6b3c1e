from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moshbrac._base.convention_data import Definition
from moshbrac._base.spec import Part, Spec
from moshbrac._base.transform import Transform
from moshbrac._base.types import Scalar

def compute_bands(
    top: int,
    L: int,
    m: int,
    transform: Transform,
    tol: float,
    threads: int,
    values: NDArray[np.float64],
) -> None: ...

class TableMemory:
    def _hold(
        self,
        spec: Spec,
        parts: list[Part],
        arrays: list[NDArray[np.float64]],
        definition: Definition | None = None,
    ) -> None: ...
    def _fill(
        self, lmin: int, lmax: int, transform: Transform, tol: float, threads: int, size: float
    ) -> None: ...
    def _expand(self, nq: int, L: int, matrix: NDArray[np.float64]) -> None: ...
    @property
    def handle(self) -> int: ...
    @overload
    def __call__(
        self,
        n1p: Scalar,
        l1p: Scalar,
        n2p: Scalar,
        l2p: Scalar,
        n1: Scalar,
        l1: Scalar,
        n2: Scalar,
        l2: Scalar,
        L: Scalar,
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
    # Type checkers cannot count the arguments that `*states.T` unpacks.
    @overload
    def __call__(self, *arguments: object, **keywords: object) -> Any: ...
