"""The triples of orbits in a file, and how many values each one's row has.

The full order is computed in *streams*: one for each J and parity. A stream holds its values in
the order of the file. An index J stands for J - 1/2.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.memory import Indices, require
from moshbrac._nuclear.orbits import levels_to

ISOSPINS = 5  # values per entry: (tab, tde, 2T) = (0,0,1), (0,1,1), (1,0,1), (1,1,1), (1,1,3)
_TRIPLE_BYTES = 300  # of the lists here and in the merging, with their temporaries
_COUNT_BYTES = 32  # for each triple and J of the full order


class TripleSpace(NamedTuple):
    """The most quanta of one, two and three nucleons."""

    emax: int
    e2max: int
    e3max: int

    def __str__(self) -> str:
        return f"emax = {self.emax}, e2max = {self.e2max}, e3max = {self.e3max}"

    def quanta(self) -> int:
        """Return the most that any triple has."""
        return min(self.e3max, 3 * self.emax, self.e2max * 3 // 2)


def ranges(counts: Indices) -> tuple[Indices, Indices]:
    """Return i and k for each k < counts[i]."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (counts.cumsum() - counts)[owners]


class Triples:
    """The triples (a, b, c) of one order. Each is the bra of a leading part of its class."""

    def __init__(self, space: TripleSpace, no2b: bool) -> None:
        self.space = space
        self.no2b = no2b
        self.momenta = space.quanta() + 2  # values of J, and of Jab
        self.levels = levels_to(min(space.emax, space.quanta()))
        e = self.levels[:, :2] @ [2, 1]

        partners = np.searchsorted(e, min(space.e2max, space.e3max) - e, "right")
        a, b = ranges(np.minimum(np.arange(len(e)) + 1, partners))
        room = np.minimum(space.e3max - e[a] - e[b], space.e2max - e[a])  # for c
        thirds = np.minimum(np.searchsorted(e, room, "right"), len(e) if no2b else b + 1)
        self._count = int(thirds.sum())
        require(self.nbytes(), f"listing the triples of {space}", "lower e3max")
        pairs, c = ranges(thirds)
        self.orbits = np.column_stack([a[pairs], b[pairs], c])
        self.quanta = e[self.orbits].sum(axis=1)

        ja, jb, jc = self.levels[self.orbits, 2].T.astype(np.intp)  # doubled
        self._least_Jab = abs(ja - jb) // 2
        self._last_Jab = (ja + jb) // 2
        self._two_jc = jc
        # Only triples of one class meet in an element. l + j - 1/2 numbers the l and j of c.
        self._classes = self.quanta % 2 + 2 * no2b * (self.levels[c, 1] + jc // 2)

    def nbytes(self) -> int:
        """Bound the memory of these lists."""
        return self._count * (_TRIPLE_BYTES + _COUNT_BYTES * self.momenta * (not self.no2b))

    @cached_property
    def couplings_table(self) -> NDArray[np.intc]:
        """Each triple's least and last Jab, 2j of c, and 0 or 1 for its parity."""
        columns = [self._least_Jab, self._last_Jab, self._two_jc, self.quanta % 2]
        return np.column_stack(columns).astype(np.intc)

    @cached_property
    def partners(self) -> tuple[Indices, Indices, Indices]:
        """All triples by class, and for each triple where its kets start and end among those."""
        by_class = np.argsort(self._classes, kind="stable")
        # The kets go up to the bra itself, or in the NO2B order through all with its a.
        rank = self.orbits[:, 0] if self.no2b else np.arange(self._count)
        first_key = self._classes * self._count
        keys = (first_key + rank)[by_class]
        starts = np.searchsorted(keys, first_key)
        return by_class, starts, np.searchsorted(keys, first_key + rank, "right")

    def couplings(self, J: int) -> tuple[Indices, Indices]:
        """Return each triple's least Jab and number of Jab at one J; for NO2B, at Jab = J."""
        least = J if self.no2b else abs(2 * J + 1 - self._two_jc) // 2
        last = J if self.no2b else (2 * J + 1 + self._two_jc) // 2
        least_Jab = np.maximum(self._least_Jab, least)
        return least_Jab, (np.minimum(self._last_Jab, last) - least_Jab + 1).clip(0)

    def counts(self, J: int) -> Indices:
        """Count the values that each bra has at one J."""
        by_class, starts, ends = self.partners
        couplings = self.couplings(J)[1]
        before = np.r_[0, couplings[by_class].cumsum()]
        return np.asarray(ISOSPINS * couplings * (before[ends] - before[starts]))

    @cached_property
    def row_counts(self) -> Indices:
        """All values of each bra."""
        return np.asarray(sum(map(self.counts, range(self.momenta))))

    @cached_property
    def stream_offsets(self) -> Indices:
        """Where each bra's values start in a stream, by [parity, J, triple]; then the end."""
        offsets = np.zeros((2, self.momenta, self._count + 1), np.intp)
        for J in range(self.momenta):
            by_parity = self.counts(J) * (self.quanta % 2 == np.array([[0], [1]]))
            offsets[:, J, 1:] = by_parity.cumsum(axis=1)
        return offsets

    def streams(self) -> dict[tuple[int, int], int]:
        """Return the values of each stream (J, 0 or 1 for the parity) that has any."""
        sizes = self.stream_offsets[:, :, -1].T
        return {(J, odd): int(sizes[J, odd]) for J, odd in np.argwhere(sizes).tolist()}

    def has_kets_beyond_e2max(self) -> bool:
        """Tell whether e2max removes a ket that a reader would expect if it cut only the bras."""
        uncut = Triples(self.space._replace(e2max=2 * self.space.emax), False).orbits
        place = np.flatnonzero((uncut == self.orbits[-1]).all(axis=1))[0]
        return bool(place != len(self.orbits) - 1)
