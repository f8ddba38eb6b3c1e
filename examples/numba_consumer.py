"""Brackets inside numba loops: computed on demand, looked up in a table, and read as a matrix."""

import numba

import moshbrac as mb
from moshbrac import numba_api as nb


@numba.njit
def column_norm(basis, column, L, co, si):
    n1, l1, n2, l2 = basis[column]
    total = 0.0
    for n1p, l1p, n2p, l2p in basis:
        total += nb.bracket(n1p, l1p, n2p, l2p, n1, l1, n2, l2, L, co, si) ** 2
    return total


@numba.njit(parallel=True)
def trace(table, basis, L):
    total = 0.0
    for i in numba.prange(len(basis)):
        n1, l1, n2, l2 = basis[i]
        total += nb.lookup(table, n1, l1, n2, l2, n1, l1, n2, l2, L)
    return total


@numba.njit
def element(block, L):
    return block[nb.state_index(6, 4, 0, 0, L), nb.state_index(3, 2, 2, 4, L)]


if __name__ == "__main__":
    transform = mb.Transform.from_masses(1, 1, order="rel-cm")
    table, basis = mb.Table(16, transform), mb.states(16, 4)
    print(f"norm {column_norm(basis, 7, 4, transform.cos, transform.sin):.12f}")
    print(f"trace {trace(table, basis, 4):.12f}")
    print(f"element {element(table.block(16, 4), 4):.12f}")
