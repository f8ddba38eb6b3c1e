"""Validation of array arguments."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.checks import quantum_number, real_number, require_unmasked
from moshbrac._base.memory import Array, allocate


def _require_nothing_masked(value: object, name: str, depth: int = 0) -> None:
    if isinstance(value, np.ndarray):
        require_unmasked(value, name)
    elif isinstance(value, list | tuple) and depth < 64 and set(map(type, value)) - {int, float}:
        for item in value:
            _require_nothing_masked(item, name, depth + 1)


def plain_array(value: object, name: str) -> NDArray[Any]:
    """Return an argument as an array, unless that would drop part of its meaning."""
    if hasattr(value, "toarray") or hasattr(value, "todense"):
        method = "toarray" if hasattr(value, "toarray") else "todense"
        raise TypeError(f"{name} must be dense, not {type(value).__name__}; pass {name}.{method}()")
    _require_nothing_masked(value, name)
    try:
        return np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a regular array: {error}") from None


def number_array(value: object, name: str, kinds: str = "iuf") -> NDArray[Any]:
    """Return an array of one of NumPy's `kinds`; other libraries' real numbers become floats."""
    array = plain_array(value, name)
    if array.dtype.kind == "O":
        items = [real_number(item, f"each entry of {name}") for item in array.flat]
        return np.array(items, float).reshape(array.shape)
    if array.dtype.kind not in kinds:
        wanted = "real or complex" if "c" in kinds else "real"
        raise TypeError(f"{name} must hold {wanted} numbers, not {array.dtype.name}")
    return array


def quantum_array(value: object, name: str) -> NDArray[Any]:
    """Return an array whose values float64 can tell from whole numbers; loops check the rest."""
    array = plain_array(value, name)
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
    array = number_array(x, "x", "biufc")
    if array.ndim not in (1, 2) or len(array) != dim:
        raise ValueError(f"x must have shape ({dim},) or ({dim}, k), not {array.shape}")
    return array


def selected_indices(value: object, count: int, name: str) -> NDArray[np.intp]:
    """Return the places below `count` that a slice, indices or a mask select; all for None."""
    if value is None or isinstance(value, slice):
        return np.arange(count)[value or slice(None)].astype(np.intp)
    chosen = plain_array(value, name)
    if chosen.ndim != 1 or (chosen.size and chosen.dtype.kind not in "iub"):
        raise TypeError(f"{name} must be a slice, or a list of integers or of booleans")
    try:
        return np.arange(count)[chosen if chosen.size else []].astype(np.intp)
    except IndexError as error:
        raise ValueError(f"{name} does not fit the {count} states: {error}") from None
