import numpy as np
from numpy.typing import NDArray

from moshbrac._base.memory import Array

def integrate_hyperradius(
    angular: Array, hyperradial: Array, bras: NDArray[np.intc], kets: NDArray[np.intc], out: Array
) -> None: ...
