"""The radial functions of the force and of the states, under their cutoffs.

Lengths are in units of sqrt(hbar2_m / hw), the oscillator length of x1 and x2.
"""

import math
from typing import NamedTuple

import numpy as np

from moshbrac._base.memory import Array, slices
from moshbrac._nuclear.oscillator import gauss_mesh
from moshbrac.threebody._basis.hyperspherical import hyperradial_functions


class Cutoff(NamedTuple):
    """The function exp(-(q / scale)^(2 power))."""

    scale: float
    power: int

    def __call__(self, q: Array) -> Array:
        return np.exp(-((q / self.scale) ** (2 * self.power)))

    def last_momentum(self, decay: float) -> float:
        """Return where it has fallen to exp(-decay)."""
        return float(self.scale * decay ** (0.5 / self.power))

    def last_distance(self, decay: float) -> float:
        """Return where its Fourier transform has, by the saddle-point method."""
        n = 2 * self.power
        rate = (n - 1) * n ** (-n / (n - 1)) * math.sin(math.pi / (2 * n - 2))
        return float((decay / rate) ** (1 - 1 / n) / self.scale)


def _spherical_bessels(z: Array) -> tuple[Array, Array, Array]:
    j0 = np.sin(z) / z
    j1 = (j0 - np.cos(z)) / z
    j2, small = 3 * j1 / z - j0, z < 1
    for l, values in ((1, j1), (2, j2)):  # these differences cancel at small z
        series = np.ones(np.count_nonzero(small))
        for k in range(9, 0, -1):
            series = 1 - series * z[small] ** 2 / (2 * k * (2 * k + 2 * l + 1))
        values[small] = series * z[small] ** l / (3, 15)[l - 1]
    return j0, j1, j2


def profiles(r: Array, pion: float, cutoff: Cutoff | None) -> Array:
    """Return Z, f0, f1 and f2 of docs/forces.md; without a cutoff, less their delta functions."""
    if cutoff is None:
        x, yukawa = pion * r, np.exp(-pion * r) / (4 * math.pi * r)
        factors = [0 * x, 0 * x - 1, (1 + 1 / x) / pion, 1 + 3 / x + 3 / x**2]
        return np.asarray(pion**2 * yukawa * np.array(factors))
    end = cutoff.last_momentum(34)
    q, weights = gauss_mesh(end * (r.max() + cutoff.last_distance(30)) / 3 + 50, 0, end)
    weights *= q * q * cutoff(q) / (2 * math.pi**2)
    exchange, result = weights * q / (q * q + pion**2), np.empty((4, r.size))
    for part in slices(r.size, 50 * len(q)):
        j0, j1, j2 = _spherical_bessels(np.outer(r.ravel()[part], q))
        result[:, part] = j0 @ weights, j0 @ (exchange * q), j1 @ exchange, j2 @ (exchange * q)
    return result.reshape(4, *r.shape)


def _bessels(last: int, z: Array) -> Array:
    """Return J_0(z) to J_last(z), by Miller's downward recurrence on their ratios."""
    start = int(max(last, z.max()) + 10 * z.max() ** (1 / 3) + 20)
    ratios, ratio, total = np.empty((last + 1, *z.shape)), np.zeros(z.shape), np.zeros(z.shape)
    for n in range(start, 0, -1):
        ratio = z / (2 * n - z * ratio + 1e-300)
        total = (total + 2 * (n % 2 == 0)) * ratio
        if n <= last:
            ratios[n] = ratio
    ratios[0] = 1 / (1 + total)  # J_0 + 2 J_2 + 2 J_4 + ... = 1
    return np.asarray(np.cumprod(ratios, axis=0), float)


def state_extent(nmax: int) -> float:
    """Return the hyperradius or hypermomentum beyond which a product of states is negligible."""
    return math.sqrt(2 * nmax + 6) + 4


def regulated_states(nmax: int, rho: Array, cutoff: Cutoff | None) -> Array:
    """Return the hyperradial functions by K, then nu, after a cutoff on the hypermomentum."""
    counts = {K: (nmax - K) // 2 + 1 for K in range(nmax % 2, nmax + 1, 2)}
    if cutoff is None:
        return np.concatenate([hyperradial_functions(count, K, rho) for K, count in counts.items()])
    end = min(state_extent(nmax) + 3, cutoff.last_momentum(34))
    reach = rho.max() + state_extent(nmax) + cutoff.last_distance(30)
    p, weights = gauss_mesh(end * reach / 3 + 40, 0, end)
    weights *= p**3 * cutoff(p)
    bessels, rows = _bessels(nmax + 2, np.outer(p, rho)), []
    for K, count in counts.items():
        # A state is its own Hankel transform, times (-1)^nu.
        transformed = hyperradial_functions(count, K, p) * (-1.0) ** np.arange(count)[:, None]
        rows.append((transformed * weights) @ bessels[K + 2] / rho**2)
    return np.concatenate(rows)
