"""The checked parameters that tables, streams and stored tables have in common."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from moshbrac._base.checks import quantum_number, tolerance, whole_number
from moshbrac._base.states import parts
from moshbrac._base.transform import Transform, as_transform

Momenta = int | Iterable[int] | None


def selection(
    nqmax: object, L: Any, parity: object
) -> tuple[int, tuple[int, ...] | None, int | None]:
    """Return nqmax, the sorted values of L up to nqmax or None for all of them, and parity."""
    top = quantum_number(nqmax, "nqmax")
    sign = None if parity is None else whole_number(parity, "parity")
    if sign not in (None, 1, -1):
        raise ValueError(f"parity must be +1 (even), -1 (odd) or None (both), not {sign}")
    if L is None:
        return top, None, sign
    items = L if np.iterable(L) and not isinstance(L, str | bytes) else [L]
    wanted = {quantum_number(item, "L") for item in items}
    momenta = tuple(value for value in range(top + 1) if value in wanted)
    return top, None if len(momenta) == top + 1 else momenta, sign


class Spec(NamedTuple):
    """Which brackets a table holds, and how accurately."""

    nqmax: int
    L: tuple[int, ...] | None
    parity: int | None
    transform: Transform
    tol: float

    @classmethod
    def checked(
        cls, nqmax: int, transform: Transform, L: Momenta, parity: int | None, tol: float
    ) -> "Spec":
        """Validate a user's arguments."""
        return cls(*selection(nqmax, L, parity), as_transform(transform), tolerance(tol))

    def parts(self) -> list[tuple[int, int, int]]:
        """List (L, largest nq, brackets) for each L and parity that has states."""
        return parts(self.nqmax, self.L, self.parity)
