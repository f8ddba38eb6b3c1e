from typing import Any

from numpy.typing import NDArray

from moshbrac._base.memory import Array

def add_amplitudes(
    pairs: NDArray[Any], states: NDArray[Any], nq: int, J: int, out: Array
) -> None: ...
