"""`states` and `count`: what a block or a table holds."""

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.checks import quantum_number
from moshbrac._base.indexing import block_states, parts
from moshbrac._base.spec import selection
from moshbrac._base.types import Momenta, Whole


def states(nq: Whole, L: Whole) -> NDArray[np.intp]:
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

    Examples
    --------
    >>> import moshbrac as mb
    >>> mb.states(2, 0).tolist()
    [[0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 1]]
    """
    return block_states(quantum_number(nq, "nq"), quantum_number(L, "L"))


def count(nqmax: Whole, *, L: Momenta = None, parity: Whole | None = None) -> int:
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
        The number of brackets. A plain table takes 8 bytes for each.
    """
    return sum([size for _, _, size, _ in parts(*selection(nqmax, L, parity))])
