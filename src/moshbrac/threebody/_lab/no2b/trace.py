"""From the multipoles W^K to the chunks of NO2B elements: Eqs. (24) to (28)."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.memory import Array, Indices
from moshbrac.threebody._lab.brackets import Brackets, brackets_to
from moshbrac.threebody._lab.no2b.chunk_loops import pack_chunk
from moshbrac.threebody._lab.no2b.multipoles import multipole_blocks
from moshbrac.threebody._lab.no2b.pairs import Pairs
from moshbrac.threebody._lab.no2b.states import QUARTET, SINGLET, TRIPLET, States, exclusive_sum
from moshbrac.threebody._lab.no2b.symbol_loops import OVERRUN, fill_cross_coupled
from moshbrac.threebody._lab.no2b.symbols import kernel_symbols, pair_symbols
from moshbrac.threebody._lab.no2b.trace_loops import fill_kernel, to_pair_states
from moshbrac.threebody._lab.task_threads import raise_if_stopped

# The bra's t and the ket's isospins, for the five values of an entry.
ENTRY = [(0, SINGLET), (0, TRIPLET), (1, SINGLET), (1, TRIPLET), (1, QUARTET)]
_KET_T = {SINGLET: 0, TRIPLET: 1, QUARTET: 1}
_CLASSES_KEPT = 3  # neighbouring tasks share their l and j


class Block(NamedTuple):
    """The chunks of one orbit c that are computed together, and share one kernel."""

    n: int
    l: int
    two_j: int
    shells: range  # the quanta of the bras' pairs
    kets: range  # n of the orbits f

    def room(self, shell: int, n_f: int) -> int:
        """Return the quanta that an orbit f leaves to the ket's pair."""
        return shell + 2 * (self.n - n_f)

    def chunks(self) -> list[tuple[int, int]]:
        """List the shell and n of f of each chunk."""
        return [
            (shell, n_f) for shell in self.shells for n_f in self.kets if self.room(shell, n_f) >= 0
        ]


class CrossCoupled(NamedTuple):
    """u^Q of Eq. (24) for the orbits of one l and j."""

    values: Array
    starts: Indices  # [n, e_lambda, L, j3]
    cm_starts: Indices  # [e_cm, Lcm]: from there to where Q = 1/2 would stand


def _cross_coupled(states: States, brackets: Brackets, l: int, two_j: int) -> CrossCoupled:
    size = states.quanta + 1
    e_cm, Lcm = np.ogrid[:size, :size]
    least_Q = abs(2 * Lcm - two_j) // 2
    Qs = (Lcm + two_j // 2 - least_Q + 1) * ((Lcm <= e_cm) & ((e_cm - Lcm) % 2 == 0))
    cm_starts = exclusive_sum(Qs.ravel()).reshape(Qs.shape) - least_Q
    lengths = Qs.sum(axis=1).cumsum()  # by the last e_cm

    shells = states.pair_quanta + 1
    n, e_lambda, L, j3 = np.ogrid[: (states.quanta - l) // 2 + 1, :shells, :shells, :size]
    nq = 2 * n + l + e_lambda
    exists = (nq < size) & (j3 <= nq) & (e_lambda >= L) & ((e_lambda - L) % 2 == 0)
    sizes = lengths[(nq - j3).clip(0, size - 1)] * exists
    starts = exclusive_sum(sizes.ravel()).reshape(sizes.shape)
    values = np.zeros(sizes.sum())
    fill_cross_coupled(l, two_j, *brackets, starts, cm_starts, values)
    return CrossCoupled(values, starts, cm_starts)


def operator_sizes(states: States, shell: int, last_kets: int) -> Indices:
    """Count the values of a chunk's matrices O^Jab, by [value of the entry, Jab]."""
    bras = states.shell_sizes[shell]
    kets = states.shell_ends[last_kets]
    return np.array([bras[t] * kets[_KET_T[isospin]] for t, isospin in ENTRY])


class _Operators:
    """The matrices O^Jab of a block: for each chunk, Jab and isospins, [bra state, ket state]."""

    def __init__(self, states: States, pairs: Pairs, block: Block) -> None:
        shape = len(block.shells), len(block.kets)
        # The origins are where the first bra of the lowest shell would stand.
        self.origins = np.zeros((*shape, 2, 3, states.pair_quanta + 2), np.intp)
        self.pitches = np.zeros((*shape, 2, states.pair_quanta + 2), np.intp)
        self._starts: dict[tuple[int, int], list[list[int]]] = {}
        filled = 0
        for shell, n_f in block.chunks():
            place = shell - block.shells.start, n_f - block.kets.start
            last_kets = pairs.last_kets(block.room(shell, n_f))
            sizes = operator_sizes(states, shell, last_kets)
            starts = filled + exclusive_sum(sizes.ravel()).reshape(sizes.shape)
            self._starts[shell, n_f] = np.asarray(starts).tolist()
            self.pitches[place] = pitches = states.shell_ends[last_kets]
            lower_bras = states.shell_ends[shell] - states.shell_sizes[shell]
            for start, (t, isospin) in zip(starts, ENTRY, strict=True):
                self.origins[place][t, isospin] = start - lower_bras[t] * pitches[_KET_T[isospin]]
            filled += int(sizes.sum())
        self.values = np.empty(filled)

    def matrix(
        self, chunk: tuple[int, int], value: int, Jab: int, rows: int, columns: int
    ) -> Array:
        """View one matrix."""
        start = self._starts[chunk][value][Jab]
        return self.values[start : start + rows * columns].reshape(rows, columns)


class Trace:
    """What all blocks of one force and space share. `multipoles` has W^K by e_alpha."""

    def __init__(self, states: States, pairs: Pairs, multipoles: list[Array]) -> None:
        self._states = states
        self._pairs = pairs
        self._multipoles = [
            multipole_blocks(states, e_alpha, values) for e_alpha, values in enumerate(multipoles)
        ]
        self._columns = [
            {delta: states.columns(e_alpha, delta) for delta in states.deltas(e_alpha)}
            for e_alpha in range(states.pair_quanta + 1)
        ]
        deltas = range(-states.pair_quanta, states.quanta + 1)
        self._kappa_starts = {delta: states.kappa_rows(delta)[0] for delta in deltas}
        self._places = states.pair_places()
        self._kernel_symbols = kernel_symbols(states)
        self._pair_symbols = pair_symbols(states)
        self._amplitudes = [
            [[pairs.amplitudes(shell, t, Jab) for t in (0, 1)] for Jab in range(shell + 2)]
            for shell in range(states.pair_quanta + 1)
        ]
        brackets = brackets_to(states.quanta)
        self._cross_coupled = lru_cache(_CLASSES_KEPT)(
            lambda l, two_j: _cross_coupled(states, brackets, l, two_j)
        )

    def chunks(self, block: Block, dtype: str) -> Iterator[tuple[tuple[int, int], NDArray[Any]]]:
        """Yield each chunk of a block, with its values in single or double precision."""
        operators = _Operators(self._states, self._pairs, block)
        for e_lambda in range(block.shells[-1] + 1):
            # From the least e_alpha' = 0 to the least e_lambda' = 0.
            last_delta = block.room(e_lambda, block.kets[0])
            for delta in range(e_lambda - block.shells[-1], last_delta + 1):
                self._trace(block, e_lambda, delta, operators)
        for chunk in block.chunks():
            raise_if_stopped()
            yield chunk, self._between_orbits(block, chunk, operators, dtype)

    def _trace(self, block: Block, e_lambda: int, delta: int, operators: _Operators) -> None:
        """Do Eqs. (25) to (27) for one e_lambda and delta."""
        states = self._states
        ket_quanta = {n_f: block.room(e_lambda, n_f) - delta for n_f in block.kets}  # e_lambda'
        kets = [n_f for n_f, e in ket_quanta.items() if 0 <= e <= states.pair_quanta]
        if not kets:
            return
        e_lambdap = ket_quanta[kets[0]]
        last_alpha = block.shells[-1] - e_lambda
        last_K = min(e_lambda + e_lambdap, 2 * last_alpha + delta + 2, states.multipoles - 1)
        heights = states.lambda_counts[e_lambda, e_lambdap::-2, : last_K + 1][: len(kets)].sum(
            axis=0
        )
        kernels = self._kernels(block, e_lambda, delta, kets, heights)
        own_kets = slice(kets[0] - block.kets.start, kets[-1] + 1 - block.kets.start)

        for e_alpha in range(max(block.shells[0] - e_lambda, -delta, 0), last_alpha + 1):
            raise_if_stopped()
            widths = states.column_counts[e_alpha, e_alpha + delta, : last_K + 1]
            ends = (heights * widths).cumsum()
            starts = ends - heights * widths
            traced = np.empty(ends[-1] + OVERRUN)
            multipoles = self._multipoles[e_alpha][delta]
            for G, W, start, end in zip(
                kernels, multipoles, starts.tolist(), ends.tolist(), strict=False
            ):
                if end > start:  # Eq. (26)
                    np.matmul(G, W[: G.shape[1]], out=traced[start:end].reshape(len(G), -1))
            shell = e_lambda + e_alpha - block.shells.start
            to_pair_states(
                (e_lambda, e_lambdap, e_alpha),
                traced,
                starts,
                widths,
                *self._pair_symbols,
                *self._columns[e_alpha][delta],
                self._places,
                operators.origins[shell, own_kets],
                operators.pitches[shell, own_kets],
                operators.values,
            )

    def _kernels(
        self, block: Block, e_lambda: int, delta: int, kets: list[int], heights: Indices
    ) -> list[Array]:
        """Return G^K of Eq. (25), by K."""
        nq = e_lambda + 2 * block.n + block.l
        widths = self._states.kappa_counts[delta + self._states.pair_quanta, nq, : len(heights)]
        starts = exclusive_sum(heights * widths)
        values = np.empty(heights @ widths)
        fill_kernel(
            (e_lambda, block.room(e_lambda, kets[0]) - delta, nq, delta),
            block.two_j // 2,
            block.n,
            kets[0],
            len(kets),
            *self._cross_coupled(block.l, block.two_j),
            *self._kernel_symbols,
            self._kappa_starts[delta],
            starts,
            widths,
            values,
        )
        shapes = zip(starts.tolist(), heights.tolist(), widths.tolist(), strict=True)
        return [
            values[start : start + height * width].reshape(height, width)
            for start, height, width in shapes
        ]

    def _between_orbits(
        self, block: Block, chunk: tuple[int, int], operators: _Operators, dtype: str
    ) -> NDArray[Any]:
        """Eq. (28): return the values of one chunk."""
        pairs = self._pairs
        shell = chunk[0]
        last_kets = pairs.last_kets(block.room(*chunk))
        momenta = min(shell, last_kets) + 2  # values of Jab
        pitches = pairs.counts[last_kets::-2, :momenta].sum(axis=0)
        sizes = pairs.counts[shell, :momenta] * pitches
        values = np.empty(len(ENTRY) * sizes.sum())
        origins = np.empty((momenta, len(ENTRY)), np.intp)
        filled = 0
        for Jab, size in enumerate(sizes.tolist()):
            bras = self._amplitudes[shell][Jab]
            shells = [nq for nq in range(last_kets % 2, last_kets + 1, 2) if Jab <= nq + 1]
            for ket_t in (0, 1):
                kets = [self._amplitudes[nq][Jab][ket_t] for nq in shells]
                states = sum(map(len, kets))
                # The values of an entry that share the ket's t also share its amplitudes.
                shared = [i for i, (_, isospin) in enumerate(ENTRY) if _KET_T[isospin] == ket_t]
                half: Array = np.empty((len(shared), bras[0].shape[1], states))
                for i, out in zip(shared, half, strict=True):
                    bra = bras[ENTRY[i][0]]
                    np.matmul(bra.T, operators.matrix(chunk, i, Jab, len(bra), states), out=out)
                    origins[Jab, i] = filled
                    filled += size
                half = half.reshape(len(shared) * bras[0].shape[1], states)
                out = values[filled - len(shared) * size : filled].reshape(len(half), -1)
                for ket in kets:
                    np.matmul(half[:, : len(ket)], ket, out=out[:, : ket.shape[1]])
                    half = half[:, len(ket) :]
                    out = out[:, ket.shape[1] :]
        packed = np.empty(len(values), dtype)
        kets_in_all = range(pairs.shells[last_kets % 2].start, pairs.shells[last_kets].stop)
        pack_chunk(
            values,
            origins,
            pitches,
            pairs.momenta,
            pairs.ranks,
            pairs.shells[shell],
            kets_in_all,
            packed,
        )
        return packed
