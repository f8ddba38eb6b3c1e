import numpy as np
from numpy.typing import NDArray

NQMAX_LIMIT: int

def cache_counts() -> tuple[int, int]: ...
def osbrac(
    n: int,
    m: int,
    L: int,
    nqmax: int,
    co: float,
    si: float,
    firstcall: bool,
    brac: NDArray[np.float64],
) -> None: ...
def allosbrac(
    nqmax: int, lmin: int, lmax: int, co: float, si: float, whole: NDArray[np.float64]
) -> None: ...
