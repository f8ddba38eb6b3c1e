"""Validation of array arguments."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.checks import quantum_number
from moshbrac._base.memory import Array, allocate


def quantum_array(value: object, name: str) -> NDArray[Any]:
    """Return an array whose values float64 can tell from whole numbers; loops check the rest."""
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill or drop them first")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a regular array: {error}") from None
    if array.dtype.kind in "iuf" and array.itemsize <= 8:
        return array
    if array.dtype.kind not in "fO":
        raise TypeError(f"{name} must hold whole numbers, not {array.dtype.name}")
    return np.array([quantum_number(item, name) for item in array.flat], int).reshape(array.shape)


def broadcast_shape(arrays: Sequence[NDArray[Any]], names: Sequence[str]) -> tuple[int, ...]:
    """Return the shape that the arrays broadcast to."""
    try:
        return np.broadcast_shapes(*[array.shape for array in arrays])
    except ValueError as error:
        shapes = ", ".join(f"{n} {a.shape}" for n, a in zip(names, arrays, strict=True) if a.ndim)
        cause = MemoryError if "too large" in str(error) else ValueError
        raise cause(f"cannot broadcast the shapes together: {shapes}") from None


def broadcast_result(arrays: Sequence[NDArray[Any]], names: Sequence[str]) -> Array:
    """Return an uninitialised array of the shape that the arrays broadcast to."""
    shape = broadcast_shape(arrays, names)
    return allocate(shape, "the broadcast result", "pass fewer entries at a time")


def vectors(x: object, dim: int) -> NDArray[Any]:
    """Return x as an array of numbers, of shape (dim,) or (dim, k)."""
    try:
        array = np.asarray(x)
    except ValueError as error:
        raise ValueError(f"x is not a regular array: {error}") from None
    if array.dtype.kind not in "biufc":
        raise TypeError(f"x must hold real or complex numbers, not {array.dtype.name}")
    if array.ndim not in (1, 2) or len(array) != dim:
        raise ValueError(f"x must have shape ({dim},) or ({dim}, k), not {array.shape}")
    return array
