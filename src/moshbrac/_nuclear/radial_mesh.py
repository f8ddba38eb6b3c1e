"""Oscillator matrices of local potentials, by adaptive quadrature.

The radial functions are polynomials, to rounding, on each panel of a fixed mesh. Only the potential
is sampled more finely, where it needs that, and its integrals become weights on the fixed nodes.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from moshbrac._base.arrays import number_array
from moshbrac._base.memory import Array, slices
from moshbrac._nuclear.oscillator import extent, radial_functions
from moshbrac._nuclear.waves import radial_size

_ORDER = 24
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1))
# A jump can hide between a panel's last node and its end, so the ends are sampled too.
_SAMPLES = np.concatenate([_NODES, [-1, 1]])
# From a panel's samples: its last Legendre coefficients, and the misfit of the series at its ends.
_MISFITS = np.block(
    [
        [_TO_SERIES[-3:], np.zeros((3, 2))],
        [legendre.legvander([-1, 1], _ORDER - 1) @ _TO_SERIES / 20, -np.eye(2) / 20],
    ]
)
_PANEL_ERROR = 1e-13  # MeV
_MOST_PANELS = 200_000


class RadialMesh:
    """Integrates potentials between the states with 2n + l <= nmax of the oscillator length b."""

    def __init__(self, b: float, nmax: int) -> None:
        self._b, self._nmax, self._wave_number = b, nmax, math.sqrt(2 * nmax + 3)
        outer = np.arange(3, extent(nmax) + 0.25, 0.25)
        self._edges = np.concatenate(
            [4.0 ** np.arange(-26, -2), [1 / 16], np.arange(1, 24) / 8, outer]
        )
        nodes = _points(self._edges[:-1], self._edges[1:], _NODES).ravel()
        self._functions = lru_cache(4)(partial(radial_functions, nmax, x=nodes))

    def matrix(self, potential: Callable[[Array], object], lp: int, l: int, what: str) -> Array:
        """Return <n' lp|V|n l>; errors call the potential `what`."""
        weights = self._weights(potential, lp + l, what).ravel()
        if not weights.any():
            return np.zeros((radial_size(self._nmax, lp), radial_size(self._nmax, l)))
        bra, ket = self._functions(lp) * weights, self._functions(l)
        matrix = bra @ ket.T
        allowed = 1e-11 * max(1.0, np.abs(matrix).max() / 100)
        for end, cause in [
            (slice(None, _ORDER), "is too singular at the origin"),
            (slice(-_ORDER, None), "grows too fast with the distance"),
        ]:
            if not (np.abs(bra[:, end]) @ np.abs(ket[:, end]).T).max() <= allowed:
                raise ValueError(f"the quadrature cannot resolve {what}: it {cause}")
        return np.asarray(matrix)

    def _sample(self, potential: Callable[[Array], object], x: Array, what: str) -> Array:
        r = self._b * x.ravel()
        values = number_array(potential(r.copy()), what)
        if values.shape not in ((), r.shape):
            raise ValueError(
                f"{what} must give one value per distance, not the shape {values.shape}"
            )
        values = np.broadcast_to(values.astype(float), r.shape)
        if not np.isfinite(values).all():
            bad = np.flatnonzero(~np.isfinite(values))[-1]
            raise ValueError(f"{what} must be finite, but is {values[bad]} at r = {r[bad]:.6g}")
        return np.asarray(x * x * values.reshape(x.shape))

    def _weights(self, potential: Callable[[Array], object], l_sum: int, what: str) -> Array:
        """Return the integrals of x^2 V times each node's Lagrange polynomial, by panel."""
        low, high = self._edges[:-1], self._edges[1:]
        owner, weights = np.arange(len(low)), np.zeros((len(low), _ORDER))
        sampled, size = 0, 0.0
        while len(low):
            x = _points(low, high, _SAMPLES)
            values = self._sample(potential, x, what)
            if sampled == 0 and not values.any():
                break
            # A bound on two radial functions, which vanish as x^l at the origin.
            bound = np.minimum(1, self._wave_number * high) ** l_sum
            bound *= (high - low) * np.minimum(2 * self._wave_number, 2 / (low * low))
            largest = np.abs(values).max(axis=1)
            size = size or float((bound * largest)[high < self._wave_number].sum())
            misfit = np.abs(values @ _MISFITS.T).max(axis=1)
            good = misfit <= 1e-13 * largest  # the rounding of the potential itself
            good |= bound * misfit <= _PANEL_ERROR * max(1.0, size / 1e3)
            terms = (values[:, :_ORDER] * _WEIGHTS * (high - low)[:, None] / 2)[good]
            if sampled == 0:
                weights[good] = terms
            else:
                self._add_subpanels(weights, owner[good], x[good, :_ORDER], terms)
            sampled += len(low)
            low, high, owner = low[~good], high[~good], owner[~good]
            middle = (low + high) / 2
            stuck = (middle <= low) | (middle >= high)
            if stuck.any() or sampled + 2 * len(low) > _MOST_PANELS:
                raise ValueError(
                    f"the quadrature cannot resolve {what} near r = "
                    f"{self._b * middle[stuck.argmax()]:.6g}: it is singular, noisy or oscillates "
                    "too fast there"
                )
            low, high, owner = np.r_[low, middle], np.r_[middle, high], np.r_[owner, owner]
        return weights

    def _add_subpanels(self, weights: Array, owner: NDArray[Any], x: Array, terms: Array) -> None:
        for part in slices(len(owner), _ORDER * _ORDER):
            low, high = self._edges[owner[part], None], self._edges[owner[part] + 1, None]
            basis = legendre.legvander((2 * x[part] - low - high) / (high - low), _ORDER - 1)
            np.add.at(
                weights, owner[part], np.einsum("pi,pik->pk", terms[part], basis) @ _TO_SERIES
            )


def _points(low: Array, high: Array, nodes: Array) -> Array:
    return (low + high)[:, None] / 2 + (high - low)[:, None] / 2 * nodes
