"""Bases of the irreducible parts of a representation of the permutations of three objects.

The representation is given by P12, a diagonal of signs, and the symmetric matrix P23.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.memory import Array, product, slices

SYMMETRIES = ("symmetric", "antisymmetric", "mixed")
# The first state within this factor of the best is the pivot. No tie of rational numbers can sit
# at the factor itself, so rounding never changes the choice.
_PIVOT_SHARE = math.exp(-1 / 8)
_PANEL = 96


def multiplicity(symmetry: str, size: int, exchange_trace: int, cycle_trace: int) -> int:
    """Count how often a part occurs, from the characters."""
    if symmetry == "mixed":
        return (size - cycle_trace) // 3
    sign = 1 if symmetry == "symmetric" else -1
    return (size + 3 * sign * exchange_trace + 2 * cycle_trace) // 6


def _range_of(projector: Array, rank: int) -> Array:
    """Return a projector's pivoted Cholesky factor, whose columns are orthonormal. Destroys it."""
    rows = np.empty((rank, len(projector)))
    diagonal = projector.diagonal().copy()
    for first in range(0, rank, _PANEL):
        panel = rows[first : first + _PANEL]
        for i in range(len(panel)):
            pivot = np.argmax(diagonal >= _PIVOT_SHARE * diagonal.max())
            row = projector[pivot] - panel[:i, pivot] @ panel[:i]
            panel[i] = row / math.sqrt(row[pivot])
            diagonal -= panel[i] ** 2
        for part in slices(len(projector) * (first + _PANEL < rank), len(projector)):
            projector[part] -= panel.T[part] @ panel
    # The last, small pivots magnify rounding; one Newton step restores orthonormality.
    return product(rows.T, 1.5 * np.eye(rank) - 0.5 * product(rows, rows.T))


def irreducible_basis(is_odd: NDArray[Any], exchange: Array, symmetry: str, count: int) -> Array:
    """Return `count` orthonormal columns, given the states where P12 = -1, and P23.

    A mixed column is the sum of two partners: one on the even states, and one on the odd states
    with P23 even = -even / 2 + (sqrt(3) / 2) odd.
    """
    chosen = np.flatnonzero(is_odd == (symmetry == "antisymmetric"))
    # Among states of one P12, the projectors are (1 + 2 P23) / 3, (1 - 2 P23) / 3 and the rest.
    shift, factor = {"symmetric": (1, 2), "antisymmetric": (1, -2), "mixed": (2, -2)}[symmetry]
    projector = exchange[np.ix_(chosen, chosen)]
    projector *= factor / 3
    projector[np.diag_indices_from(projector)] += shift / 3
    columns = np.zeros((len(exchange), count))
    columns[chosen] = _range_of(projector, count)
    if symmetry == "mixed":
        others = np.flatnonzero(is_odd)
        exchanged = product(exchange[np.ix_(others, chosen)], columns[chosen])
        columns[others] = exchanged / math.sqrt(0.75)
    return columns
