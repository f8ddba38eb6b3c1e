"""The lowest eigenvalues of a large symmetric operator, each as often as it is degenerate."""

import importlib.util
from collections.abc import Callable

import numpy as np

from moshbrac._base.memory import Array

DENSE_STATES = 1500  # beyond, iterating is faster, and Ctrl-C is heard between iterations
_TOL = 1e-11


def is_dense_better(size: int, count: int) -> bool:
    """Tell whether to diagonalise the whole matrix."""
    return size <= max(DENSE_STATES, 10 * count) or importlib.util.find_spec("scipy") is None


def lowest_by_iteration(multiply: Callable[[Array], Array], size: int, count: int) -> Array:
    """Return `count` eigenvalues in ascending order. Needs SciPy.

    Lanczos sees one vector of a degenerate level. So the levels that it has found are moved out of
    the way, and it starts afresh until it finds no lower one.
    """
    from scipy.sparse.linalg import LinearOperator, eigsh

    rng = np.random.default_rng(0)
    trial = rng.normal(size=size)
    scale = float(np.linalg.norm(multiply(trial)) / np.linalg.norm(trial)) or 1.0
    values, vectors = np.empty(0), np.empty((size, 0))

    def deflated(x: Array) -> Array:
        # Scaled and shifted, because ARPACK's test is relative to each eigenvalue, which may be 0.
        shifts = max(1, values.max(initial=0) + 1) - values
        return np.asarray(multiply(x) / scale - x + vectors @ (shifts * (x @ vectors)))

    operator, wanted = LinearOperator((size, size), deflated, dtype=float), count
    while True:
        options = {"v0": rng.normal(size=size), "ncv": min(size, 4 * wanted + 40), "tol": _TOL}
        found, columns = eigsh(operator, wanted, which="SA", **options)
        lower = found + 1 < (np.sort(values)[count - 1] - 10 * _TOL if len(values) else np.inf)
        values, vectors = np.r_[values, found[lower] + 1], np.c_[vectors, columns[:, lower]]
        if count == 1 or not lower.any():
            return np.asarray(scale * np.sort(values)[:count])
        wanted = 1
