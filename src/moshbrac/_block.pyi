import numpy as np
from numpy.typing import NDArray

from moshbrac._transform import Transform

def block(
    nq: int, L: int, transform: Transform, *, tol: float = 1e-12, threads: int | None = None
) -> NDArray[np.float64]: ...
def family_columns(
    nq: int, L: int, m: int, n: int, transform: Transform, tol: float
) -> NDArray[np.float64]: ...
