"""Sharing the chunks out among tasks and blocks, and what each of those takes."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moshbrac._base.memory import Indices
from moshbrac._nuclear.orbits import levels_to
from moshbrac.threebody._lab.no2b.pairs import Pairs
from moshbrac.threebody._lab.no2b.states import States
from moshbrac.threebody._lab.no2b.trace import Block, operator_sizes
from moshbrac.threebody._lab.triples import TripleSpace

_TASK_SHARE = 1 / 40  # of all matrices O^Jab, beyond which an orbit's shells go to several tasks

# The time of each step, in the flop that a large matrix product does meanwhile on one core. They
# are fitted to runs with e3max from 12 to 24.
_PER_FLOP = 1.4  # of the thin products in Eqs. (26) and (28)
_PER_MULTIPOLE_READ = 40  # W^K comes from main memory for each product
_PER_KERNEL_VALUE = 400
_PER_OPERATOR_VALUE = 400
_PER_PRODUCT = 4e5  # Python's share
_PER_FILE_VALUE = 400  # packing, checksums and writing


class Effort(NamedTuple):
    """What a block takes."""

    flop: float
    scratch_bytes: float  # beside its matrices O^Jab


def _runs(items: range, size_of: Callable[[int], float], most: float) -> Iterator[range]:
    """Split items, from the last, into runs of at most this size; one item may exceed it."""
    end = items.stop
    total = 0.0
    for item in reversed(items):
        if total + size_of(item) > most and item + 1 < end:
            yield range(item + 1, end)
            end = item + 1
            total = 0.0
        total += size_of(item)
    yield range(items.start, end)


class Division:
    """The work of one model space."""

    def __init__(self, space: TripleSpace) -> None:
        quanta = space.quanta()
        self.levels = levels_to(min(space.emax, quanta))
        self.states = States(quanta, min(space.e2max, quanta))
        self.pairs = Pairs(self.levels, self.states.pair_quanta)
        shells = range(self.states.pair_quanta + 1)
        self._operator_values = [
            [int(operator_sizes(self.states, shell, kets).sum()) for kets in shells]
            for shell in shells
        ]

    def operator_bytes(self, block: Block) -> int:
        """Count the bytes of a block's matrices O^Jab."""
        return 8 * sum(
            self._operator_values[shell][self.pairs.last_kets(block.room(shell, n_f))]
            for shell, n_f in block.chunks()
        )

    def chunk_sizes(self, block: Block) -> dict[tuple[int, int], int]:
        """Count the values of each chunk."""
        return {
            (shell, n_f): self.pairs.chunk_size(shell, block.room(shell, n_f))
            for shell, n_f in block.chunks()
        }

    def _by_shells(self, block: Block, most_bytes: float) -> list[Block]:
        def size_of(shell: int) -> int:
            return self.operator_bytes(block._replace(shells=range(shell, shell + 1)))

        return [block._replace(shells=run) for run in _runs(block.shells, size_of, most_bytes)]

    def _by_kets(self, block: Block, most_bytes: float) -> list[Block]:
        def size_of(n_f: int) -> int:
            return self.operator_bytes(block._replace(kets=range(n_f, n_f + 1)))

        return [block._replace(kets=run) for run in _runs(block.kets, size_of, most_bytes)]

    def within(self, task: Block, most_bytes: float) -> list[Block]:
        """Split a task into blocks that fit, as far as that can be done.

        Fewer shells cost another kernel. Fewer kets cost more: they make the products thinner.
        """
        parts = self._by_shells(task, most_bytes)
        blocks = [block for part in parts for block in self._by_kets(part, most_bytes)]
        return [block for block in blocks if block.chunks()]

    @cached_property
    def tasks(self) -> list[Block]:
        """All tasks. They do not depend on the memory, so that any run resumes any other."""
        states = self.states
        last_level = 2 * int(self.levels[-1, 0]) + int(self.levels[-1, 1])
        orbits = [
            Block(
                n,
                l,
                two_j,
                shells=range(min(states.pair_quanta, states.quanta - 2 * n - l) + 1),
                kets=range((last_level - l) // 2 + 1),
            )
            for n, l, two_j in self.levels.tolist()
        ]
        most_bytes = _TASK_SHARE * sum(map(self.operator_bytes, orbits))
        return [task for orbit in orbits for task in self._by_shells(orbit, most_bytes)]

    @cached_property
    def _columns_before(self) -> Indices:
        """The columns of W^K in all smaller e_alpha, by [e_alpha, delta + pair_quanta, K]."""
        states = self.states
        counts = np.zeros((states.pair_quanta + 2, *states.kappa_counts[:, 0].shape), np.intp)
        for e_alpha, columns in enumerate(states.column_counts):
            counts[e_alpha + 1, states.pair_quanta - e_alpha :][: len(columns)] = columns
        return counts.cumsum(axis=0)

    def effort(self, block: Block) -> Effort:
        """Estimate a block."""
        states = self.states
        shift = self.states.pair_quanta
        flop = scratch = 0.0
        for e_lambda in range(block.shells[-1] + 1):
            # All these go by [delta + shift, K].
            heights = np.zeros(self._columns_before.shape[1:])
            for n_f in block.kets:
                e_lambdap = block.room(e_lambda, n_f) + shift - np.arange(len(heights))
                exists = (e_lambdap >= 0) & (e_lambdap <= states.pair_quanta)
                heights[exists] += states.lambda_counts[e_lambda, e_lambdap[exists]]
            first = max(block.shells[0] - e_lambda, 0)
            end = block.shells[-1] - e_lambda + 1
            widths = self._columns_before[end] - self._columns_before[first]
            inner = states.kappa_counts[:, e_lambda + 2 * block.n + block.l]
            is_used = heights * widths > 0
            kernels = heights * inner * is_used
            flop += _PER_FLOP * 2 * (kernels * widths).sum()
            flop += _PER_MULTIPOLE_READ * (inner * widths * is_used).sum()
            flop += _PER_KERNEL_VALUE * kernels.sum()
            flop += _PER_PRODUCT * np.count_nonzero(is_used) * (end - first) / 2
            last_widths = self._columns_before[end] - self._columns_before[end - 1]
            scratch = max(scratch, 8 * (kernels + 2 * heights * last_widths).sum(axis=1).max())

        for shell, n_f in block.chunks():
            last_kets = self.pairs.last_kets(block.room(shell, n_f))
            sizes = operator_sizes(states, shell, last_kets).sum(axis=0)
            # The bra's transformation, and the ket's on what that leaves.
            bras = self.pairs.counts[shell]
            shrinks = bras / np.maximum(states.shell_sizes[shell].mean(axis=0), 1)
            flop += _PER_FLOP * 2 * sizes @ (bras + shrinks * self.pairs.counts[last_kets])
            flop += _PER_OPERATOR_VALUE * sizes.sum()
            flop += _PER_PRODUCT * np.count_nonzero(sizes) * (6 + last_kets // 2)
        values = self.chunk_sizes(block).values()
        # A chunk is held in double precision, packed, and beside the one that is being written.
        scratch = max(scratch, (8 + 8 + 8) * max(values))
        return Effort(float(flop + _PER_FILE_VALUE * sum(values)), float(scratch))
