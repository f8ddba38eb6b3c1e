import numpy as np
from numpy.typing import ArrayLike, NDArray

from moshbrac._base.transform import Transform
from moshbrac._base.types import Real, Whole

def block(
    nq: Whole,
    L: Whole,
    transform: Transform,
    *,
    tol: Real = 1e-12,
    threads: Whole | None = None,
    rows: slice | ArrayLike | None = None,
    columns: slice | ArrayLike | None = None,
) -> NDArray[np.float64]: ...
