"""What arguments accept, for type checkers."""

import os
from collections.abc import Iterable
from typing import Any, SupportsFloat, SupportsIndex, TypeAlias

import numpy as np

Real: TypeAlias = SupportsFloat | SupportsIndex
Whole: TypeAlias = Real  # 2.0 is as good as 2
# Arrays pass as Real too, so overloads that tell numbers from arrays need this.
Scalar: TypeAlias = float | np.integer[Any] | np.floating[Any]
Flag: TypeAlias = int | np.bool_ | np.integer[Any]
Momenta: TypeAlias = Whole | Iterable[Whole] | None
AnyPath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
