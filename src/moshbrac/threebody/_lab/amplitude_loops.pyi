from typing import Any

from numpy.typing import NDArray

from moshbrac._base.memory import Array

def tabulate_targets(
    quanta: int, two_J: int, two_last: int
) -> tuple[NDArray[Any], list[tuple[NDArray[Any], ...]]]: ...
def expand_pair_states(
    states: NDArray[Any],
    third: tuple[int, ...],
    targets: NDArray[Any],
    brackets: NDArray[Any],
    blocks: NDArray[Any],
    spins: Array,
    scratch: Array,
    out: Array,
) -> None: ...
