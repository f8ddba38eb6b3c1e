"""Lab-frame two-body matrix elements of a central force, here 1/r12 in oscillator units."""

import math

import numpy as np

import moshbrac as mb

# The first primed oscillator is the relative one, x = (r2 - r1) / sqrt(2).
TRANSFORM = mb.Transform.from_masses(1, 1, order="rel-cm")


def radial(n, l, x):
    """R_nl(x) of Eq. (1), whose Laguerre polynomial is positive at the origin."""
    before, laguerre = 0, np.ones_like(x)
    for k in range(n):
        following = ((2 * k + l + 1.5 - x * x) * laguerre - (k + l + 0.5) * before) / (k + 1)
        before, laguerre = laguerre, following
    norm = math.exp((math.log(2) + math.lgamma(n + 1) - math.lgamma(n + l + 1.5)) / 2)
    return norm * x**l * laguerre * np.exp(-x * x / 2)


def matrix(potential, nqmax, L):
    """Return the states with nqmax, nqmax - 2, ... quanta, and <a| potential(r12) |b> on them."""
    quanta = range(nqmax % 2, nqmax + 1, 2)
    basis = np.concatenate([mb.states(nq, L) for nq in quanta])

    # In the primed coordinates the force changes only n of the relative motion.
    nodes, weights = np.polynomial.legendre.leggauss(200)
    x, weights = 8 * (nodes + 1), 8 * weights
    waves = np.array([radial(n, l, x) for n, l, _, _ in basis])
    relative = (waves * weights * x * x * potential(math.sqrt(2) * x)) @ waves.T
    relative *= (basis[:, None, 1:] == basis[None, :, 1:]).all(axis=2)

    brackets, first = np.zeros_like(relative), 0
    for nq in quanta:
        block = mb.block(nq, L, TRANSFORM)
        brackets[first : first + len(block), first : first + len(block)] = block
        first += len(block)
    return basis, brackets.T @ relative @ brackets


if __name__ == "__main__":
    basis, coulomb = matrix(lambda r: 1 / r, 2, 0)
    for state, row in zip(basis, coulomb, strict=True):
        print(state, row.round(12))
    print(f"<0s 0s|1/r12|0s 0s> = {coulomb[0, 0]:.12f}; sqrt(2/pi) = {math.sqrt(2 / math.pi):.12f}")
