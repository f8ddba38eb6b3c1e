"""Product states |(a b) Jab tab, c; J T> in centre-of-mass times antisymmetric Jacobi states.

That takes two steps: the pair's, as for two bodies; then the pair's centre of mass with c.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import moshbrac as mb
from moshbrac._base.memory import Array, Indices, allocate
from moshbrac._nuclear.pair_states import PairShell, shell_of
from moshbrac.threebody._basis.channels import Channel
from moshbrac.threebody._basis.nucleon_states import nucleon_shell, shell_size
from moshbrac.threebody._force.tree import Node
from moshbrac.threebody._lab.amplitude_loops import expand_pair_states, tabulate_targets
from moshbrac.threebody._lab.stream_threads import MOST_THREADS, raise_if_stopped

_PAIR_WITH_THIRD = mb.Transform.from_masses(2, 1, order="cm-rel")
_ALL_TARGETS_KEPT = 18  # quanta up to which the recoupling tables of all J stay in memory


class Columns(NamedTuple):
    """The states of one Jacobi shell and J, with each centre-of-mass momentum in `momenta`."""

    start: int
    size: int
    momenta: range

    def of(self, matrix: Array) -> Array:
        """View these columns as [momentum, row, state]."""
        part = matrix[:, self.start : self.start + self.size * len(self.momenta)]
        return part.reshape(len(matrix), -1, self.size).swapaxes(0, 1)


class Layout(NamedTuple):
    """The columns of one number of quanta, J and T, by the Jacobi quanta and 2J."""

    columns: dict[tuple[int, int], Columns]
    width: int


@lru_cache(4096)
def layout_of(quanta: int, two_J: int, two_T: int, two_J_max: int) -> Layout:
    """List the states on which the force acts."""
    columns, width = {}, 0
    for nq in range(quanta + 1):
        for two_Jrel in range(1, min(two_J_max, 2 * nq + 3) + 1, 2):
            least, last = abs(two_J - two_Jrel) // 2, min((two_J + two_Jrel) // 2, quanta - nq)
            momenta = range(least + (least + quanta - nq) % 2, last + 1, 2)
            if momenta and (size := shell_size(nq, two_Jrel, two_T)):
                columns[nq, two_Jrel] = Columns(width, size, momenta)
                width += size * len(momenta)
    return Layout(columns, width)


def _antisymmetric_states(nq: int, two_J: int, two_T: int) -> tuple[Array, NDArray[np.intc]]:
    """Return a shell's basis, and the first row of each state of the pair."""
    labels, shell = nucleon_shell(nq, two_J, two_T)
    n, l, s, j = labels[:, :4].T
    e = 2 * n + l
    pairs, rows = np.unique(4 * (e * (e + 1) // 2 + l) + s * (2 + j - l), return_index=True)
    first_rows = np.zeros(2 * (nq + 1) * (nq + 2), np.intc)
    first_rows[pairs] = rows
    return shell.matrix(), first_rows


class Transformation:
    """A force up to some quanta, with all that its way to the laboratory frame can share."""

    def __init__(self, force: Node, levels: NDArray[np.intc], quanta: int) -> None:
        self.force, self.levels, self.quanta = force, levels, quanta
        self._level_quanta = levels[:, :2] @ [2, 1]
        self._pairs, self._bases = cache(self._pair_shell), cache(_antisymmetric_states)
        self._matrices = cache(self._jacobi_matrix)
        kept = None if quanta <= _ALL_TARGETS_KEPT else MOST_THREADS
        self._targets = lru_cache(kept)(tabulate_targets)
        table = mb.Table(quanta, _PAIR_WITH_THIRD, tol=1e-13)
        self._blocks = [
            [table.block(nq, L) for L in range(quanta + 1) if nq >= L] for nq in range(quanta + 1)
        ]
        self._brackets = np.zeros((quanta + 1, quanta + 1), np.uintp)
        for row, blocks in zip(self._brackets, self._blocks, strict=True):
            row[: len(blocks)] = [block.ctypes.data for block in blocks]

    def layout(self, quanta: int, two_J: int, two_T: int) -> Layout:
        """List the states on which the force acts."""
        return layout_of(quanta, two_J, two_T, self.force.two_J_max())

    def _pair_shell(self, quanta: int, Jab: int, t: int) -> tuple[Indices, PairShell]:
        """Expand all pairs a >= b of these quanta, which are known by a * levels + b."""
        e, two_j = self._level_quanta, self.levels[:, 2]
        a, b = np.nonzero(np.tril(e[:, None] + e == quanta))
        couples = (abs(two_j[a] - two_j[b]) <= 2 * Jab) & (two_j[a] + two_j[b] >= 2 * Jab)
        pairs = np.stack([a, b], axis=1)[couples]
        return np.asarray(pairs @ [len(e), 1], np.intp), shell_of(
            self.levels[pairs], Jab, t, quanta + 1
        )

    def _jacobi_matrix(self, channel: Channel) -> tuple[Array, dict[int, slice]]:
        """Return 6 times the force, and where each shell lies in it."""
        shells = range(channel.top(self.quanta) % 2, self.quanta + 1, 2)
        spans = {nq: slice(channel.size(nq - 2), channel.size(nq)) for nq in shells}
        return 6 * self.force.checked_matrix(channel, self.quanta), spans

    def amplitudes(self, states: Indices, two_J: int, two_T: int, spins: dict[Any, Array]) -> Array:
        """Expand states of one number of quanta, given as rows of a >= b, c, Jab and tab.

        `spins` remembers recoupling coefficients between the calls of one J.
        """
        quanta, last = int(self._level_quanta[states[0, :3]].sum()), self.force.two_J_max()
        layout = self.layout(quanta, two_J, two_T)
        blocks = np.zeros((quanta + 1, last // 2 + 1, 5), np.uintp)
        # Held here, because another thread may replace what the cache holds.
        bases = {key: self._bases(*key, two_T) for key in layout.columns}
        for (nq, two_Jrel), (start, size, momenta) in layout.columns.items():
            pointers = [array.ctypes.data for array in bases[nq, two_Jrel]]
            blocks[nq, two_Jrel // 2] = *pointers, size, start, momenta.start
        targets, arrays = self._targets(self.quanta, two_J, last)
        scratch = np.empty(max((len(parts[0]) for parts in arrays), default=0))
        result = allocate((len(states), layout.width), "the amplitudes", "lower e3max")
        for rows in _runs(states[:, 2:]):
            raise_if_stopped()
            c, Jab, t = states[rows[0], 2:].tolist()
            n, l, two_j = self.levels[c].tolist()
            known, shell = self._pairs(quanta - 2 * n - l, Jab, t)
            if (key := (Jab, n, l, two_j)) not in spins:
                spins[key] = np.full((self.quanta + 1, self.quanta + 2, 4 * l + 3), np.nan)
            expanded = np.empty((len(shell.states), layout.width))
            third = n, l, two_j, Jab, two_J
            expand_pair_states(
                shell.states, third, targets, self._brackets, blocks, spins[key], scratch, expanded
            )
            pairs = np.searchsorted(known, states[rows, :2] @ [len(self.levels), 1])
            result[rows] = shell.amplitudes.T[pairs] @ expanded
        return result

    def elements(self, bras: Array, quanta: int, other: int, two_J: int, two_T: int) -> Array:
        """Return 6 times the force between amplitudes and the last columns of `other` quanta.

        The columns before those have more quanta in the centre of mass than the bras have in all.
        """
        sources, layout = (
            self.layout(quanta, two_J, two_T).columns,
            self.layout(other, two_J, two_T),
        )
        reached = {key: own for key, own in layout.columns.items() if key[0] >= other - quanta}
        first = min((own.start for own in reached.values()), default=layout.width)
        result = np.empty((len(bras), layout.width - first))
        for (nq, two_Jrel), (start, size, momenta) in reached.items():
            raise_if_stopped()
            out = Columns(start - first, size, momenta).of(result)
            if source := sources.get((nq + quanta - other, two_Jrel)):
                matrix, spans = self._matrices(Channel(two_Jrel, 1 - 2 * (nq % 2), two_T))
                np.matmul(source.of(bras), matrix[spans[nq + quanta - other], spans[nq]], out=out)
            else:
                out[...] = 0
        return result


def last_columns(kets: Array, elements: Array) -> Array:
    """Return the transposed amplitudes with which to multiply `Transformation.elements`."""
    return kets[:, kets.shape[1] - elements.shape[1] :].T


def _runs(keys: Indices) -> Iterator[Indices]:
    """Yield the places of equal rows."""
    order = np.lexsort(keys.T)
    edges = np.flatnonzero(np.r_[True, np.diff(keys[order], axis=0).any(axis=1), True])
    return (order[start:end] for start, end in pairwise(edges))
