"""Oscillator matrices of interactions that are given on a momentum mesh."""

import warnings
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from moshbrac._base.arrays import number_array
from moshbrac._base.memory import Array
from moshbrac._nuclear.oscillator import extent, radial_functions
from moshbrac._nuclear.waves import Matrices, Wave, finite_matrix, symmetric_matrices

_OVERLAP_ERROR = 7e-5  # a nuclear force then comes out right to about 1e-5 MeV
_ROUGHNESS = 0.02
_EDGE_ERROR = 1e-4  # MeV
_NODES, _WEIGHTS = leggauss(24)


def checked_mesh(k: object, weights: object) -> tuple[Array, Array]:
    """Return the nodes and weights of a quadrature over the momentum."""
    nodes, factors = (
        number_array(k, "k").astype(float),
        number_array(weights, "weights").astype(float),
    )
    if nodes.ndim != 1 or nodes.size == 0 or factors.shape != nodes.shape:
        raise ValueError(
            f"k and weights must be lists of one length, not of the shapes {nodes.shape} and "
            f"{factors.shape}"
        )
    for name, values in (("k", nodes), ("weights", factors)):
        if not (np.isfinite(values) & (values >= 0)).all():
            raise ValueError(f"{name} must be finite and not negative")
    return nodes, factors


def _fine_mesh(low: float, high: float) -> tuple[Array, Array]:
    edges = np.linspace(low, high, int(2 * (high - low)) + 2)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()


def _overlaps(nmax: int, l: int, x: Array, weights: Array) -> Array:
    """Integrate each state with smooth functions that stand for a short-ranged interaction."""
    probes = [radial_functions(l + 2, l, x / scale) / scale**1.5 for scale in (1, 3)]
    return np.asarray((radial_functions(nmax, l, x) * (weights * x * x)) @ np.concatenate(probes).T)


def _roughness_test(x: Array, end: float) -> Array:
    """Return the matrix that compares each inner node's value with a cubic through four others."""
    nodes = np.unique(x, return_index=True)[1]
    nodes = nodes[x[nodes] < end]
    rows = np.zeros((max(len(nodes) - 4, 1), len(x)))
    for row, five in enumerate(nodes[first : first + 5] for first in range(len(nodes) - 4)):
        differences = x[five, None] - x[five] + np.eye(5)
        divided = 1 / differences.prod(axis=1)
        rows[row, five] = divided / np.abs(divided).sum()
    return rows


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=4)


def project(
    matrix_of: Callable[[Wave], object],
    mesh: tuple[Array, Array],
    b: float,
    nmax: int,
    jmax: int,
    asymmetry: float = 1e-8,
) -> Matrices:
    """Return the oscillator matrices of V(k', k), if the mesh resolves the oscillator states."""
    x, weights = b * mesh[0], b * mesh[1]
    end = min(max(x.max(), weights.sum()), extent(nmax))
    roughness_test = _roughness_test(x, end)
    edge_error = roughness = largest = 0.0

    @lru_cache(4)
    def projector(l: int) -> tuple[Array, float]:
        exact = _overlaps(nmax, l, *_fine_mesh(0, end))
        errors = np.abs(_overlaps(nmax, l, x, weights) - exact).max(axis=1)
        if not errors.max() <= _OVERLAP_ERROR:
            raise ValueError(
                f"the momentum mesh of {len(x)} points is too coarse for nmax = {nmax} at this hw: "
                f"from 2n + l = {2 * np.argmin(errors <= _OVERLAP_ERROR) + l} on, it misses "
                f"integrals of the oscillator states by up to {errors.max():.1g}; use more points, "
                "a smaller nmax or a larger hw"
            )
        functions = radial_functions(nmax, l, x) * (weights * x * x / b**1.5)
        functions[1::2] *= -1
        far, far_weights = _fine_mesh(end, extent(nmax))
        beyond = np.abs(radial_functions(nmax, l, far)) @ (far_weights * far * far / b**1.5)
        return functions, float(beyond.max())

    def oscillator_matrix(wave: Wave) -> Array:
        nonlocal edge_error, roughness, largest
        values = finite_matrix(matrix_of(wave), (len(x),) * 2, f"V(k', k) of {wave}")
        (bra, _), (ket, beyond) = projector(wave.lp), projector(wave.l)
        half = bra @ values
        edge_error = max(edge_error, np.abs(half[:, x.argmax()]).max() * beyond)
        roughness = max(roughness, np.abs(roughness_test @ values).max())
        largest = max(largest, np.abs(values).max())
        return np.asarray(half @ ket.T)

    matrices = symmetric_matrices(oscillator_matrix, nmax, jmax, asymmetry)
    if roughness > _ROUGHNESS * largest:
        _warn(
            "the momentum mesh may be too coarse for the interaction, which jumps between "
            f"neighbouring points by {roughness / largest:.0%} of its largest value"
        )
    if edge_error > _EDGE_ERROR:
        _warn(
            f"the momentum mesh ends at {mesh[0].max():.3g} / fm, where neither the interaction "
            "nor the oscillator states have died out; it is taken as zero beyond, which may "
            f"change matrix elements by {edge_error:.1g} MeV"
        )
    return matrices
