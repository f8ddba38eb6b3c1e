import numpy as np
from numpy.typing import NDArray

from moshbrac._base.transform import Transform

def block(
    nq: int, L: int, transform: Transform, *, tol: float = 1e-12, threads: int | None = None
) -> NDArray[np.float64]: ...
