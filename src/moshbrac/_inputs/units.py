"""Values that carry a unit, as those of astropy, Pint and unyt do. NumPy would drop it."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from moshbrac._base.checks import positive_number

# Distances are plain numbers of fm, so a potential may keep any power of that unit.
POTENTIAL = ("MeV", *(f"MeV*fm**{power}" for power in range(-6, 7) if power))


def _magnitude(quantity: Any) -> Any:
    return getattr(quantity, "magnitude", getattr(quantity, "value", quantity))


def _is_unit(unit: Any, name: str) -> bool:
    with suppress(Exception):  # each library has its own errors
        return str(unit) == name or math.isclose(_magnitude((1 * unit).to(name)), 1, rel_tol=1e-12)
    return False


def plain_numbers(value: Any, what: str, units: tuple[str, ...]) -> Any:
    """Strip a value of its unit, if that is none or one of these."""
    if type(value) in (np.ndarray, float, int):
        return value
    if isinstance(value, list | tuple):
        return [plain_numbers(item, what, units) for item in value]
    unit = getattr(value, "unit", None)
    if (unit := getattr(value, "units", None) if unit is None else unit) is None:
        return value
    if not any(_is_unit(unit, name) for name in (*units, "")):
        raise ValueError(
            f"{what} carries the unit {unit}; convert it with .to({units[0]!r}), or pass plain "
            "numbers, in units that agree with those of hw and hbar2_m"
        )
    return _magnitude(value)


def checked_oscillator(hw: object, hbar2_m: object) -> tuple[float, float]:
    """Return a user's hw and hbar2_m."""
    return (
        positive_number(plain_numbers(hw, "hw", ("MeV",)), "hw"),
        positive_number(plain_numbers(hbar2_m, "hbar2_m", ("MeV*fm**2",)), "hbar2_m"),
    )


def require_same_oscillator(first: Any, second: Any, action: str) -> None:
    """Raise ValueError unless two operators have one `hw` and one `hbar2_m`."""
    for name in ("hw", "hbar2_m"):
        if not math.isclose(getattr(first, name), getattr(second, name), rel_tol=1e-12):
            raise ValueError(
                f"cannot {action} of different oscillators: {name} is {getattr(first, name)} and "
                f"{getattr(second, name)}"
            )
