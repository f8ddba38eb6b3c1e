"""The checked parameters that tables, streams and stored tables have in common."""

from collections.abc import Iterable
from typing import NamedTuple

from moshbrac import _states
from moshbrac._checks import selection, tolerance
from moshbrac._transform import Transform, as_transform

Momenta = int | Iterable[int] | None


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
        return _states.parts(self.nqmax, self.L, self.parity)
