"""The lowest eigenvalues of a large symmetric operator, each as often as it is degenerate."""

import importlib.util
from collections.abc import Callable

import numpy as np

from moshbrac._base.memory import Array

DENSE_STATES = 1500  # beyond, iterating is faster, and Ctrl-C is heard between iterations
_STATES_PER_LEVEL = 10  # with fewer, the whole spectrum is cheaper
_TOL = 1e-11
_DISTINCT = 10 * _TOL  # by which a new level must lie below those that are known
_VECTORS_PER_LEVEL, _SPARE_VECTORS = 4, 40  # of Lanczos; ARPACK's fewer converge slowly here


def is_iteration_better(size: int, count: int) -> bool:
    """Tell whether iterating would be faster than diagonalising the whole matrix."""
    return size > max(DENSE_STATES, _STATES_PER_LEVEL * count)


def can_iterate() -> bool:
    """Tell whether SciPy is installed."""
    return importlib.util.find_spec("scipy") is not None


def lowest_by_iteration(multiply: Callable[[Array], Array], size: int, count: int) -> Array:
    """Return `count` eigenvalues in ascending order. Needs SciPy.

    Lanczos sees one vector of a degenerate level. So the levels that it has found are moved out of
    the way, and it starts afresh until it finds no lower one.
    """
    from scipy.sparse.linalg import LinearOperator, eigsh

    rng = np.random.default_rng(0)
    trial = rng.normal(size=size)
    scale = float(np.linalg.norm(multiply(trial)) / np.linalg.norm(trial)) or 1.0
    values = np.empty(0)
    vectors = np.empty((size, 0))

    def deflated(x: Array) -> Array:
        # Scaled and shifted, because ARPACK's test is relative to each eigenvalue, which may be 0.
        shifts = max(1, values.max(initial=0) + 1) - values
        return np.asarray(multiply(x) / scale - x + vectors @ (shifts * (x @ vectors)))

    operator = LinearOperator((size, size), deflated, dtype=float)
    wanted = count
    while True:
        lanczos_vectors = min(size, _VECTORS_PER_LEVEL * wanted + _SPARE_VECTORS)
        start = rng.normal(size=size)
        found, columns = eigsh(
            operator, wanted, which="SA", v0=start, ncv=lanczos_vectors, tol=_TOL
        )
        found += 1  # undoes the shift
        is_new = found < (np.sort(values)[count - 1] - _DISTINCT if len(values) else np.inf)
        values = np.r_[values, found[is_new]]
        vectors = np.c_[vectors, columns[:, is_new]]
        if count == 1 or not is_new.any():
            return np.asarray(scale * np.sort(values)[:count])
        wanted = 1
