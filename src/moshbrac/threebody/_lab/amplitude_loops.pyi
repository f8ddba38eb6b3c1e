from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.memory import Array, Indices

class Targets:
    def __init__(self, quanta: int, two_J: int, two_last: int) -> None: ...

class Expansion:
    def __init__(
        self,
        targets: Targets,
        brackets: tuple[Array, Indices],
        columns: Mapping[tuple[int, int], Any],
        bases: Mapping[tuple[int, int], tuple[Array, NDArray[np.intc]]],
    ) -> None: ...
    def expand(
        self, states: NDArray[np.intc], third: tuple[int, int, int, int], spins: Array, out: Array
    ) -> None: ...
