from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.types import Flag, Real, Whole

class CacheInfo(NamedTuple):
    hits: int
    misses: int

def osbrac(
    n: Whole,
    m: Whole,
    l: Whole,
    nqmax: Whole,
    co: Real,
    si: Real,
    firstcall: Flag = True,
    *,
    out: NDArray[np.float64] | None = None,
    method: str = "stable",
) -> NDArray[np.float64]: ...
def allosbrac(
    nqmax: Whole,
    lmin: Whole,
    lmax: Whole,
    co: Real,
    si: Real,
    *,
    out: NDArray[np.float64] | None = None,
    method: str = "stable",
) -> NDArray[np.float64]: ...
def osbrac_cache_info() -> CacheInfo: ...
