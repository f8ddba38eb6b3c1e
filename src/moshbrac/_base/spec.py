"""The checked parameters that tables, streams and stored tables have in common."""

from typing import Any, NamedTuple

import numpy as np

from moshbrac._base.checks import flag, quantum_number, tolerance, whole_number
from moshbrac._base.indexing import equal_masses, parts, table_packing
from moshbrac._base.transform import Transform, as_transform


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
    if getattr(L, "ndim", 0) > 1:  # a DataFrame would give its column labels
        raise TypeError(
            f"L must be a number or a list of them, not a {L.ndim}-D {type(L).__name__}"
        )
    items = L if np.iterable(L) and not isinstance(L, str | bytes) else [L]
    wanted = {quantum_number(item, "L") for item in items}
    momenta = tuple(value for value in range(top + 1) if value in wanted)
    return top, None if len(momenta) == top + 1 else momenta, sign


class Part(NamedTuple):
    """All blocks of one L and parity."""

    L: int
    top: int  # the largest nq
    size: int  # brackets
    stored: int  # values in memory or on disk


class Spec(NamedTuple):
    """Which brackets a table holds, how accurately, and in which layout."""

    nqmax: int
    L: tuple[int, ...] | None
    parity: int | None
    transform: Transform
    tol: float
    compact: bool = False

    @classmethod
    def checked(
        cls,
        nqmax: object,
        transform: object,
        L: object,
        parity: object,
        tol: object,
        compact: object = False,
    ) -> "Spec":
        """Validate a user's arguments."""
        return cls(
            *selection(nqmax, L, parity),
            as_transform(transform),
            tolerance(tol),
            flag(compact, "compact"),
        )

    def has_equal_masses(self) -> bool:
        """Tell whether a compact table keeps an eighth of the values, and not a quarter."""
        return equal_masses(self.transform.cos, self.transform.sin)

    def packing(self) -> int:
        """Return 0 for a plain table, 1 if a quarter is kept, and 2 for an eighth."""
        return table_packing(self.compact, self.transform.cos, self.transform.sin)

    def parts(self) -> list[Part]:
        """List the parts that have states."""
        return list(map(Part._make, parts(self.nqmax, self.L, self.parity, self.packing())))

    def size(self) -> int:
        """Count the brackets."""
        return sum(part.size for part in self.parts())
