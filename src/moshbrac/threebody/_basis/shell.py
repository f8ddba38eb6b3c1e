"""The basis states of one number of quanta, as amplitudes on states in which one pair is simple."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.memory import Array, allocate, slices

Integers = NDArray[Any]


class Sector(NamedTuple):
    """Some basis states. On the pair state rows[i] they have weights[i] * columns[sources[i]]."""

    columns: Array
    rows: Integers
    sources: Integers
    weights: Array


def whole_sector(columns: Array, weight: float = 1.0) -> Sector:
    """Return the sector whose amplitudes are these columns, times a weight."""
    rows = np.arange(len(columns))
    return Sector(columns, rows, rows, np.full(len(rows), weight))


class JacobiShell(NamedTuple):
    """A pair's interaction keeps each state's `channel` and `spectator`, and changes its `slot`."""

    channel: Integers
    spectator: Integers
    slot: Integers
    sectors: list[Sector]

    def size(self) -> int:
        """Count the basis states."""
        return sum(sector.columns.shape[1] for sector in self.sectors)

    def split(self, x: Array) -> list[tuple[Sector, Array]]:
        """Pair each sector with its part of the last axis of x."""
        ends = np.cumsum([sector.columns.shape[1] for sector in self.sectors], dtype=int)
        return list(zip(self.sectors, np.split(x, ends, axis=-1), strict=False))

    def matrix(self) -> Array:
        """Return the amplitudes, with one column per basis state."""
        result = allocate((len(self.slot), self.size()), "the basis", "use fewer quanta")
        for rows in slices(len(result), self.size()):
            result[rows] = 0
        for (columns, rows_of, sources, weights), part in self.split(result):
            for chosen in slices(len(rows_of), part.shape[1]):
                part[rows_of[chosen]] = weights[chosen, None] * columns[sources[chosen]]
        return result

    def expand(self, x: Array) -> Array:
        """Return ``matrix() @ x`` for one vector."""
        result = np.zeros(len(self.slot))
        for (columns, rows, sources, weights), part in self.split(x):
            result[rows] += weights * (columns @ part)[sources]
        return result

    def contract(self, y: Array, out: Array) -> None:
        """Add ``matrix().T @ y`` to `out`."""
        for (columns, rows, sources, weights), part in self.split(out):
            part += np.bincount(sources, weights * y[rows], len(columns)) @ columns
