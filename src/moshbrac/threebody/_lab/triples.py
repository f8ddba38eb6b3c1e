"""The triples of orbits in a file, and where each one's values lie.

A file's values are computed in *streams*: one for each parity and *label*, which is J - 1/2 in the
full order and Jab in the NO2B order. A stream holds its values in the order of the file.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from moshbrac._base.memory import Indices, require
from moshbrac._nuclear.orbits import levels_to

ISOSPINS = 5  # values per entry: (tab, tde, 2T) = (0,0,1), (0,1,1), (1,0,1), (1,1,1), (1,1,3)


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
        self.space, self.no2b, self.labels = space, no2b, space.quanta() + 2
        self.levels = levels_to(min(space.emax, space.quanta()))
        e = self.levels[:, :2] @ [2, 1]
        a, b = ranges(
            np.minimum(
                np.arange(len(e)) + 1,
                np.searchsorted(e, min(space.e2max, space.e3max) - e, "right"),
            )
        )
        most = np.minimum(space.e3max - e[a] - e[b], space.e2max - e[a])
        counts = np.minimum(np.searchsorted(e, most, "right"), len(e) if no2b else b + 1)
        require(
            8.0 * counts.sum() * (self.labels + 20),
            f"listing the triples of {space}",
            "lower e3max",
        )
        pairs, c = ranges(counts)
        self.orbits = np.stack([a[pairs], b[pairs], c], axis=1)
        self.quanta, self.two_j = e[self.orbits].sum(axis=1), self.levels[self.orbits, 2]
        _, l, two_j = self.levels[c].T
        # Only triples of one class meet in an element.
        self.classes = self.quanta % 2 + 2 * no2b * (l + two_j // 2).astype(np.intp)

    @cached_property
    def partners(self) -> tuple[Indices, Indices, Indices]:
        """All triples by class, and for each triple where its kets start and end among those."""
        count = len(self.orbits)
        by_class, rank = (
            np.argsort(self.classes, kind="stable"),
            self.orbits[:, 0] if self.no2b else np.arange(count),
        )
        keys = (self.classes * count + rank)[by_class]
        starts = np.searchsorted(keys, self.classes * count)
        return by_class, starts, np.searchsorted(keys, self.classes * count + rank, "right")

    def couplings(self, label: int) -> tuple[Indices, Indices]:
        """Return each triple's least Jab and number of Jab in the streams of one label."""
        ja, jb, jc = self.two_j.T.astype(np.intp)
        low, high = (
            (label, label)
            if self.no2b
            else (abs(2 * label + 1 - jc) // 2, (2 * label + 1 + jc) // 2)
        )
        least = np.maximum(abs(ja - jb) // 2, low)
        return least, np.maximum(np.minimum((ja + jb) // 2, high) - least + 1, 0)

    @cached_property
    def counts(self) -> Indices:
        """The values of each bra, by [label, triple]."""
        by_class, starts, ends = self.partners
        counts = np.empty((self.labels, len(by_class)), np.intp)
        for label, row in enumerate(counts):
            couplings = self.couplings(label)[1]
            before = np.r_[0, couplings[by_class].cumsum()]
            row[:] = ISOSPINS * couplings * (before[ends] - before[starts])
        return counts

    def streams(self) -> dict[tuple[int, int], int]:
        """Return the values of each stream (label, 0 or 1 for the parity) that has any."""
        sizes = [self.counts @ (self.quanta % 2 == odd) for odd in (0, 1)]
        return {
            (label, odd): int(sizes[odd][label])
            for label in range(self.labels)
            for odd in (0, 1)
            if sizes[odd][label]
        }

    def has_kets_beyond_e2max(self) -> bool:
        """Tell whether e2max removes a ket that a reader would expect if it cut only the bras."""
        uncut = Triples(self.space._replace(e2max=2 * self.space.emax), False).orbits
        place = np.flatnonzero((uncut == self.orbits[-1]).all(axis=1))[0]
        return bool(place != len(self.orbits) - 1)
