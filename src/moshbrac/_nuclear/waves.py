"""The partial waves of two nucleons, and the matrices that an interaction has in them."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from moshbrac._base.memory import Array

Key = tuple[int, int, int, int, int]  # lp, l, s, j, tz
Matrices = dict[Key, Array]  # only lp <= l, and none that is zero

_ROUNDING = 1e-10  # of the largest element in any wave


class Wave(NamedTuple):
    """The quantum numbers of <lp s j|V|l s j>.

    Attributes
    ----------
    lp, l : int
        The relative orbital angular momenta of bra and ket; they differ in coupled waves.
    s, j, t : int
        The pair's spin, relative angular momentum and isospin; l + s + t is odd.
    tz : int
        -1 for pp, 0 for pn and +1 for nn.
    """

    lp: int
    l: int
    s: int
    j: int
    t: int
    tz: int

    @property
    def central(self) -> float:
        """float: The factor of a central force: 1 if lp = l, and otherwise 0."""
        return float(self.lp == self.l)

    @property
    def spin_orbit(self) -> float:
        """float: The matrix element of l.S."""
        j = self.j
        l = self.l
        s = self.s
        return self.central * (j * (j + 1) - l * (l + 1) - s * (s + 1)) / 2

    @property
    def tensor(self) -> float:
        """float: The matrix element of S12."""
        j = self.j
        if self.lp != self.l:
            return 6 * math.sqrt(j * (j + 1)) / (2 * j + 1)
        if self.s == 0 or self.l == j:
            return 2.0 * self.s
        return -2 * (j - 1 if self.l < j else j + 2) / (2 * j + 1)

    def key(self) -> Key:
        """Return the arguments of `Relative.matrix`."""
        return self.lp, self.l, self.s, self.j, self.tz


def radial_size(nmax: int, l: int) -> int:
    """Count the n with 2n + l <= nmax."""
    return max(0, (nmax - l) // 2 + 1)


def is_wave(lp: int, l: int, s: int, j: int, tz: int) -> bool:
    """Tell whether two nucleons can have these quantum numbers."""
    couples = all(abs(ell - s) <= j <= ell + s for ell in (lp, l))
    return s <= 1 and couples and (lp - l) % 2 == 0 and (tz == 0 or (l + s) % 2 == 0)


def waves(nmax: int, jmax: int) -> Iterator[Wave]:
    """Yield the waves with lp <= l that have states, by ascending l."""
    for l in range(min(nmax, jmax + 1) + 1):
        for s, j in ((0, l), (1, l - 1), (1, l), (1, l + 1)):
            for lp in (l - 2, l):
                for tz in (-1, 0, 1):
                    if min(lp, j) >= 0 and j <= jmax and is_wave(lp, l, s, j, tz):
                        yield Wave(lp, l, s, j, (l + s + 1) % 2, tz)


def put_in_slots(table: Array, key: Key, matrix: Array) -> None:
    """Write a wave and its transpose into a square table, where the state n l is 2n + (l > j)."""
    lp, l, _, j, _ = key
    for target in (table, table.T):
        target[int(lp > j) :: 2, int(l > j) :: 2][: len(matrix), : matrix.shape[1]] = matrix


def symmetric_matrices(
    matrix_of: Callable[[Wave], Array], nmax: int, jmax: int, tol: float = 1e-8
) -> Matrices:
    """Collect all waves, each checked against its transpose to a relative `tol`."""
    found = {}
    largest = 0.0
    worst = (0.0, "")
    for wave in waves(nmax, jmax):
        matrix = matrix_of(wave)
        partner = wave._replace(lp=wave.l, l=wave.lp)
        transposed = (matrix if partner == wave else matrix_of(partner)).T
        difference = np.abs(matrix - transposed).max()
        size = np.abs(matrix).max()
        if difference > max(tol * size, worst[0]):
            other = "" if partner == wave else ", the wave with lp and l exchanged"
            worst = difference, f"{wave} differs by {difference:.2g} from its transpose{other}"
        found[wave.key()] = matrix / 2 + transposed / 2
        largest = max(largest, size)
    if worst[0] > _ROUNDING * largest:  # a wave that is all rounding may be lopsided
        raise ValueError(f"the interaction is not symmetric: {worst[1]}")
    return found
