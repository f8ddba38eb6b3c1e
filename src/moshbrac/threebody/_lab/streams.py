"""The values of one stream, as U W U^T for the amplitudes U and the Jacobi matrices W."""

import itertools
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.memory import Array, Indices, product, product_slices
from moshbrac._nuclear.matrix_loops import mirror_upper_triangle
from moshbrac._resumable.npy import Values
from moshbrac.threebody._force.tree import Cost
from moshbrac.threebody._lab.amplitudes import Transformation, last_columns, layout_of
from moshbrac.threebody._lab.order_loops import pack_stream
from moshbrac.threebody._lab.stream_threads import raise_if_stopped
from moshbrac.threebody._lab.triples import Triples, ranges

_PANELS, _PANEL_ROWS = 8, (256, 1024)  # more panels waste less above the diagonal, but are slower
_ROWS_AHEAD = 768
_BATCH_CELLS = 1 << 26  # of the amplitudes of the classes that the NO2B order takes together


class _States:
    """The states of some triples in one stream, for each T by their quanta, then in file order."""

    def __init__(self, triples: Triples, chosen: Indices, label: int) -> None:
        least, counts = (values[chosen] for values in triples.couplings(label))
        self.firsts = np.r_[0, counts.cumsum()]  # each triple's entries, one per Jab
        owners, steps = ranges(counts)
        orbits, Jab, self.quanta = (
            triples.orbits[chosen[owners]],
            least[owners] + steps,
            triples.quanta[chosen[owners]],
        )
        self.entries = np.c_[orbits, Jab]
        # [entry, tab]: whether the Pauli principle allows the pair
        self._allowed = (orbits[:, :1] != orbits[:, 1:2]) | ((Jab[:, None] + [0, 1]) % 2 == 1)

    def by_shell(
        self, two_T: int, start: int = 0, end: int | None = None
    ) -> dict[int, tuple[Indices, Indices]]:
        """Return the entry and tab of the states of each number of quanta."""
        entries, t = np.nonzero(self._allowed[start:end] & [two_T == 1, True])
        quanta = self.quanta[entries + start]
        return {
            nq: (entries[quanta == nq] + start, t[quanta == nq])
            for nq in np.unique(quanta).tolist()
        }

    def counts(self, two_T: int, start: int, end: int) -> dict[int, int]:
        """Count the states that `by_shell` gives."""
        states = self._allowed[start:end, two_T // 2 :].sum(axis=1)
        totals = np.bincount(self.quanta[start:end], states).tolist()
        return {nq: int(total) for nq, total in enumerate(totals) if total}

    def rows(self, entries: Indices, t: Indices) -> Indices:
        """Return a, b, c, Jab and tab."""
        return np.column_stack([self.entries[entries], t])

    def places(self, start: int = 0, end: int | None = None) -> Indices:
        """Return each entry's three places in the matrices, whose last row or column is zero."""
        places = np.empty((len(self.entries), 3), np.intp)
        order = np.argsort(self.quanta[start:end], kind="stable") + start
        for columns, allowed in ((slice(2), self._allowed), (slice(2, 3), self._allowed[:, 1:])):
            chosen = allowed[order]
            places[:, columns] = count = np.count_nonzero(chosen)
            places[order, columns] = np.where(
                chosen, chosen.cumsum().reshape(chosen.shape) - 1, count
            )
        return places


def _spans(counts: dict[int, int]) -> dict[int, slice]:
    edges = np.cumsum([0, *counts.values()]).tolist()
    return {nq: slice(*ends) for nq, ends in zip(counts, pairwise(edges), strict=True)}


def _counts(shells: dict[int, tuple[Indices, Indices]]) -> dict[int, int]:
    return {nq: len(t) for nq, (_, t) in shells.items()}


def _members(triples: Triples, label: int, odd: int) -> Indices:
    return np.flatnonzero((triples.quanta % 2 == odd) & (triples.couplings(label)[1] > 0))


def _checked(values: NDArray[Any]) -> NDArray[Any]:
    if not np.isfinite([values.min(), values.max()]).all():
        raise ValueError("the matrix elements overflow")
    return values


def _panel_rows(rows: int) -> int:
    return int(np.clip(rows // _PANELS, *_PANEL_ROWS))


class _Products:
    """The elements of one J, parity and T, for bras that come in the order of their shells."""

    def __init__(
        self, work: Transformation, states: _States, two_J: int, two_T: int, spins: dict[Any, Array]
    ) -> None:
        self._work, self._momenta = work, (two_J, two_T)
        self._amplitudes = {
            nq: work.amplitudes(states.rows(*shell), two_J, two_T, spins)
            for nq, shell in states.by_shell(two_T).items()
        }
        self._acted: dict[tuple[int, int], tuple[int, Array]] = {}

    def _elements(self, nq: int, start: int, end: int, other: int) -> Array:
        """The force is applied ahead to many bras, because its blocks are small."""
        first, acted = self._acted.get((nq, other), (0, np.empty((0, 0))))
        if end > first + len(acted):
            bras = self._amplitudes[nq][start : max(end, start + _ROWS_AHEAD)]
            first, acted = self._acted[nq, other] = (
                start,
                self._work.elements(bras, nq, other, *self._momenta),
            )
        return acted[start - first : end - first]

    def panel(self, bras: dict[int, int], kets: dict[int, int]) -> Array:
        """Return the elements between the last `bras` of the first `kets` states of each shell."""
        matrix = np.empty((sum(bras.values()) + 1, sum(kets.values()) + 1))
        matrix[-1] = matrix[:, -1] = 0
        for (nq, rows), (other, columns) in itertools.product(
            _spans(bras).items(), _spans(kets).items()
        ):
            acted = self._elements(nq, kets[nq] - bras[nq], kets[nq], other)
            right = last_columns(self._amplitudes[other][: kets[other]], acted)
            for part in product_slices(len(acted), right):
                raise_if_stopped()
                np.matmul(acted[part], right, out=matrix[rows][part, columns])
        return matrix


def _full_values(
    work: Transformation, triples: Triples, label: int, odd: int, dtype: str
) -> Values:
    """Yield one J and parity, a panel of bras at a time."""
    members, spins = _members(triples, label, odd), dict[Any, Array]()
    states, offsets = (
        _States(triples, members, label),
        np.r_[0, triples.counts[label, members].cumsum()],
    )
    products = {T: _Products(work, states, 2 * label + 1, T, spins) for T in (1, 3)}
    panels = 2 * states.firsts[:-1] // _panel_rows(2 * len(states.entries))
    for first, last in pairwise([0, *(np.flatnonzero(np.diff(panels)) + 1).tolist(), len(members)]):
        start, end = states.firsts[[first, last]].tolist()
        doublet, quartet = (
            products[T].panel(states.counts(T, start, end), states.counts(T, 0, end))
            for T in (1, 3)
        )
        values, ends = (
            np.empty(offsets[last] - offsets[first], dtype),
            np.arange(first, last, dtype=np.intp) + 1,
        )
        places = states.places(start, end), states.places(0, end), states.firsts
        pack_stream(
            doublet, quartet, *places, first, ends, offsets[first:last] - offsets[first], values
        )
        yield int(offsets[first]), _checked(values)


def _add_one_J(
    work: Transformation, classes: list[tuple[_States, Array]], two_J: int, two_T: int
) -> None:
    """Add (2J + 1) V to the upper triangle of each class's matrix, and to no pair of classes."""
    shells, spins = [states.by_shell(two_T) for states, _ in classes], dict[Any, Array]()
    places = [_spans(_counts(own)) for own in shells]
    amplitudes, parts = {}, {}
    for nq in sorted({nq for own in shells for nq in own}):
        rows = {i: classes[i][0].rows(*own[nq]) for i, own in enumerate(shells) if nq in own}
        amplitudes[nq] = work.amplitudes(np.concatenate(list(rows.values())), two_J, two_T, spins)
        parts[nq] = _spans({i: len(x) for i, x in rows.items()})
        for lower, left in amplitudes.items():
            acted = work.elements(amplitudes[nq], nq, lower, two_J, two_T)
            for i in parts[lower].keys() & parts[nq].keys():
                raise_if_stopped()
                block = product(left[parts[lower][i]], acted[parts[nq][i]].T)
                classes[i][1][places[i][lower], places[i][nq]] += (two_J + 1) * block


def _classes(triples: Triples, label: int, odd: int) -> list[tuple[int, Indices]]:
    """Return 2j of the third orbit, and the triples, of each class in a NO2B stream."""
    members = _members(triples, label, odd)
    groups = [
        members[triples.classes[members] == kind] for kind in np.unique(triples.classes[members])
    ]
    return [(int(triples.two_j[group[0], 2]), group) for group in groups]


def _no2b_values(
    work: Transformation, triples: Triples, label: int, odd: int, dtype: str
) -> Values:
    """Yield one Jab and parity. Only states of one class are multiplied."""
    classes = _classes(triples, label, odd)
    states = [_States(triples, group, label) for _, group in classes]
    matrices = [
        {T: np.zeros((sum(_counts(own.by_shell(T)).values()) + 1,) * 2) for T in (1, 3)}
        for own in states
    ]
    for two_J in range(1, 2 * triples.labels, 2):
        chosen = [
            i
            for i, (two_j, _) in enumerate(classes)
            if abs(2 * label - two_j) <= two_J <= 2 * label + two_j
        ]
        width = work.layout(work.quanta - (work.quanta + odd) % 2, two_J, 1).width
        batches = np.cumsum([len(matrices[i][1]) * width for i in chosen]) // _BATCH_CELLS
        for batch in np.unique(batches):
            for T in (1, 3):
                together = [(states[i], matrices[i][T]) for i in np.array(chosen)[batches == batch]]
                _add_one_J(work, together, two_J, T)
    counts = triples.counts[label] * (triples.quanta % 2 == odd)
    values, offsets = np.empty(counts.sum(), dtype), counts.cumsum() - counts
    for (_, group), own, by_isospin in zip(classes, states, matrices, strict=True):
        for matrix in by_isospin.values():
            mirror_upper_triangle(matrix)
        places, a = own.places(), triples.orbits[group, 0]
        ends = np.searchsorted(a, a, "right")
        pack_stream(
            by_isospin[1],
            by_isospin[3],
            places,
            places,
            own.firsts,
            0,
            ends,
            offsets[group],
            values,
        )
    yield 0, _checked(values)


def stream_values(
    work: Transformation, triples: Triples, label: int, odd: int, dtype: str
) -> Values:
    """Yield a stream's values in parts, each with its offset."""
    return (_no2b_values if triples.no2b else _full_values)(work, triples, label, odd, dtype)


def stream_cost(triples: Triples, label: int, odd: int, two_J_max: int) -> Cost:
    """Estimate a stream, without what the streams share."""
    counts, shells = triples.couplings(label)[1], range(odd, triples.labels - 1, 2)

    def sizes(members: Indices, two_J: int) -> tuple[float, float]:
        """Count the states of T = 1/2, and their amplitudes."""
        rows = 2.0 * np.bincount(triples.quanta[members], counts[members], triples.labels)[shells]
        return float(rows.sum()), float(
            rows @ [layout_of(nq, two_J, 1, two_J_max).width for nq in shells]
        )

    if not triples.no2b:
        rows, cells = sizes(_members(triples, label, odd), 2 * label + 1)
        return Cost(
            1.3 * rows * cells + 3000 * cells + 4e9, 10 * cells + 40 * _panel_rows(int(rows)) * rows
        )
    flop, held, largest, by_J = 0.0, 0.0, 0.0, np.zeros(triples.labels)
    for two_j, group in _classes(triples, label, odd):
        for two_J in range(
            abs(2 * label - two_j), min(2 * label + two_j + 1, 2 * triples.labels), 2
        ):
            rows, cells = sizes(group, two_J)
            flop, largest = flop + (1.5 * rows + 2500) * cells + 1e8, max(largest, cells)
            by_J[two_J // 2] += cells
        held += 20 * (2.0 * len(group)) ** 2
    return Cost(flop, held + 20 * min(by_J.max(), largest + _BATCH_CELLS))
