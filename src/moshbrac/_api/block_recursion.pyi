from typing import final

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.transform import Transform

@final
class BlockRecursion:
    def __new__(
        cls, transform: Transform, tol: float, threads: int, size: float
    ) -> BlockRecursion: ...
    def begin(self, top: int, L: int, first_m: int, last_m: int) -> None: ...
    def step(
        self,
        nq: int,
        parents: NDArray[np.float64],
        rows: NDArray[np.float64],
        low_m: int,
        high_m: int,
    ) -> None: ...
