from numpy.typing import ArrayLike

from moshbrac._base.memory import Array

def recoupling(*doubled: ArrayLike) -> Array: ...
