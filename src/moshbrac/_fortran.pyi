from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

class CacheInfo(NamedTuple):
    hits: int
    misses: int

def osbrac(
    n: int,
    m: int,
    l: int,
    nqmax: int,
    co: float,
    si: float,
    firstcall: bool = True,
    *,
    out: NDArray[np.float64] | None = None,
    method: str = "stable",
) -> NDArray[np.float64]: ...
def allosbrac(
    nqmax: int,
    lmin: int,
    lmax: int,
    co: float,
    si: float,
    *,
    out: NDArray[np.float64] | None = None,
    method: str = "stable",
) -> NDArray[np.float64]: ...
def osbrac_cache_info() -> CacheInfo: ...
