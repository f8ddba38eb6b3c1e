"""Calling a user's potential or matrices, and catching the usual slips in them."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.arrays import number_array
from moshbrac._base.memory import Array
from moshbrac._inputs.units import POTENTIAL, plain_numbers

_TRUNCATED = (
    "np.vectorize takes its type from the first value, so write 0.0 for 0 or pass otypes=[float]; "
    "and an array of integers drops the fractions that are assigned to it"
)
_STAIRS = 10  # steps of exactly 1, which no well of whole numbers has


def require_parameters(f: Any, name: str, parameters: tuple[str, ...], meaning: str) -> None:
    """Raise TypeError unless `f` is a function that takes these arguments."""
    if not callable(f):
        raise TypeError(f"{name} must be a function, not {type(f).__name__}")
    try:
        signature = inspect.signature(getattr(f, "pyfunc", f), follow_wrapped=False)
    except (TypeError, ValueError):  # a compiled function
        return
    try:
        signature.bind(*parameters)
    except TypeError:
        raise TypeError(
            f"{name} is called with ({', '.join(parameters)}), {meaning}, but it takes {signature}"
        ) from None


def require_untruncated(values: NDArray[Any], what: str) -> None:
    """Raise ValueError if the samples of a function are integers that form a staircase."""
    if values.dtype.kind in "iu" and np.count_nonzero(np.diff(np.unique(values)) == 1) >= _STAIRS:
        raise ValueError(
            f"{what} seems truncated to integers: {_TRUNCATED}. If the steps are meant, "
            "return floats"
        )


def finite_matrix(
    value: object, shape: tuple[int, ...], what: str, unit: str = "MeV", sampled: bool = False
) -> Array:
    """Return what a user's function gave, if it has the shape or is plain zero."""
    given = number_array(plain_numbers(value, what, (unit,)), what)
    if given.ndim == 0 and given == 0:
        return np.zeros(shape)
    if given.shape != shape:
        raise ValueError(f"{what} must have the shape {shape}, not {given.shape}")
    if not np.isfinite(given).all():
        raise ValueError(f"{what} must be finite, but holds NaN or infinity")
    if sampled:
        require_untruncated(given, what)
    return given.astype(float)


def potential_at(potential: Callable[[Array], object], r: Array, what: str) -> NDArray[Any]:
    """Return one value per distance, or one for all. They may be infinite."""
    try:
        with np.errstate(all="ignore"):
            result = potential(r.copy())
    except (TypeError, ValueError) as error:
        if type(error) not in (TypeError, ValueError) or not _is_about_arrays(error):
            raise
        raise type(error)(
            f"{what} gets r as a NumPy array of distances, and failed with: {error}. Use np.exp "
            "for math.exp and np.where for if, or wrap it in np.vectorize(..., otypes=[float])"
        ) from error
    values = number_array(plain_numbers(result, what, POTENTIAL), what)
    if values.shape not in ((), r.shape):
        raise ValueError(f"{what} must give one value per distance, not the shape {values.shape}")
    return values


def _is_about_arrays(error: Exception) -> bool:
    return any(word in str(error) for word in ("array", "sequence", "broadcast"))


def require_pointwise(
    potential: Callable[[Array], object], r: Array, values: Array, what: str
) -> None:
    """Raise ValueError unless each distance alone gives the value that it gave among others."""
    alone = values.copy()
    typical = np.abs(values).max()
    for i in range(len(r)):
        with suppress(Exception):  # a function that needs several distances tells nothing
            alone[i] = potential_at(potential, r[i : i + 1], what).item()
    wrong = np.abs(alone - values) > 1e-6 * np.abs(values) + 1e-9 * typical
    if wrong.any():
        i = int(np.argmax(np.where(wrong, np.abs(alone - values), 0)))
        mixed = "a sum, maximum or norm runs over all distances unless it is given axis=0"
        if (values == values.round()).all():
            cause = f"its values are truncated to integers: {_TRUNCATED}"
        elif np.ptp(values) == 0:
            cause = f"it is no constant: {mixed}"
        else:
            cause = f"{mixed}; or its values are truncated to integers: {_TRUNCATED}"
        raise ValueError(
            f"{what} is {alone[i]:.6g} at r = {r[i]:.6g} alone, but {values[i]:.6g} in an array of "
            f"distances; {cause}"
        )
