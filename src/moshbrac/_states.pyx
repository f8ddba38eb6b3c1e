"""The states of a block, and the sizes of blocks and tables."""

import numpy as np

from moshbrac._checks cimport quantum_number

from moshbrac._checks import selection

LIMIT = MAX_QUANTA


def block_dim(nq, L):
    """Return the number of states of one block."""
    return dimension(quantum_number(nq, "nq"), quantum_number(L, "L"))


def states(nq, L):
    """List the states of one block, in the order of its rows and columns.

    Parameters
    ----------
    nq : int
        Total quanta, 2 n1 + l1 + 2 n2 + l2.
    L : int
        Total orbital angular momentum.

    Returns
    -------
    numpy.ndarray
        Integers of shape (dim, 4): n1, l1, n2, l2. They are ordered by l1 + l2, then n1, then
        l1. dim is 0 where no state has these `nq` and `L`.
    """
    cdef int quanta = quantum_number(nq, "nq"), total = quantum_number(L, "L")
    cdef int level = level_of(quanta, total), width = width_of(quanta, total), m, n1, n
    cdef Py_ssize_t i
    result = np.empty((dimension(quanta, total), 4), np.intp)
    cdef Py_ssize_t[:, ::1] rows = result
    for m in range(level + 1):
        for n1 in range(level - m + 1):
            for n in range(width):
                i = position(level, width, m, n1, n)
                rows[i, 0] = n1
                rows[i, 1] = l1_of(m, n, epsilon_of(quanta, total))
                rows[i, 2] = level - m - n1
                rows[i, 3] = l2_of(m, n, total)
    return result


def parts(int nqmax, momenta, parity):
    """List (L, largest nq, brackets) for each L and parity of a checked selection."""
    cdef int L, odd, nq
    found = []
    for L in range(nqmax + 1) if momenta is None else momenta:
        for odd in range(2):
            nq = part_top(nqmax, L, odd, parity or 0)
            if nq >= 0:
                found.append((L, nq, part_size(nq, L)))
    return found


def part_quanta(int top, int L):
    """Return the nq of a part's blocks, in ascending order."""
    return range(nq_at(0, L, epsilon_of(top, L)), top + 1, 2)


def block_start(int nq, int L):
    """Return where a block begins within its part."""
    return part_size(nq - 2, L)


def count(nqmax, *, L=None, parity=None):
    """Count the brackets of a table without computing any.

    Parameters
    ----------
    nqmax : int
        The largest number of quanta.
    L : int or iterable of int, optional
        The total angular momenta; all by default.
    parity : {1, -1}, optional
        Only even or only odd numbers of quanta; both by default.

    Returns
    -------
    int
        The number of brackets. A table takes 8 bytes for each.
    """
    return sum([size for _, _, size in parts(*selection(nqmax, L, parity))])
