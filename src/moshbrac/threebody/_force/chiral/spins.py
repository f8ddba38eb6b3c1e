"""The spin and isospin operators of the five terms.

The nucleons lie in the plane xz. The operators act along r13 and r23, whose directions make the
angles a and b with z. Each pair has the seven functions of `PAIR_FUNCTIONS`, and a term is a sum of
products of two of them, each times a matrix.
"""

import math
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.memory import Array

TERMS = ("c1", "c3", "c4", "cD", "cE")
# The profile (Z, f0, f1, f2), the multiple of the angle, and 0 for its cosine or 1 for its sine.
PAIR_FUNCTIONS = [(0, 0, 0), (1, 0, 0), (3, 0, 0), (3, 2, 0), (3, 2, 1), (2, 1, 0), (2, 1, 1)]
_CONTACT, _EXCHANGE, _VECTOR = [0], [1, 2, 3, 4], [5, 6]
PRODUCTS = [(i, k) for group in (_CONTACT + _EXCHANGE, _VECTOR) for i in group for k in group]

_PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
# X = (f0 sigma.sigma - f2 S) / 3, as Cartesian tensors between the two spins.
_TENSORS = np.array(
    [
        np.eye(3) / 3,
        np.diag([-1, 2, -1]) / 6,
        np.diag([1, 0, -1]) / 2,
        [[0, 0, -0.5], [0, 0, 0], [-0.5, 0, 0]],
    ]
)


@lru_cache(1 << 16)
def clebsch_gordan(a: int, alpha: int, b: int, beta: int, c: int) -> float:
    """Return <a alpha b beta|c alpha + beta> by Racah's sum; the arguments are doubled."""
    gamma, excess = alpha + beta, (a + b - c) // 2
    if abs(alpha) > a or abs(beta) > b or abs(gamma) > c:
        return 0.0
    total = sum(
        (-1) ** k
        * math.comb(excess, k)
        * math.comb(a - excess, (a - alpha) // 2 - k)
        * math.comb(b - excess, (b + beta) // 2 - k)
        for k in range(min(excess, (a - alpha) // 2, (b + beta) // 2) + 1)
    )
    square = Fraction(
        total * total * math.comb(a, excess) * math.comb(b, excess),
        math.comb(c + excess + 1, excess)
        * math.comb(a, (a - alpha) // 2)
        * math.comb(b, (b - beta) // 2)
        * math.comb(c, (c - gamma) // 2),
    )
    return math.sqrt(square) * (-1 if total < 0 else 1)


def coupled_spins(two_S: int) -> Array:
    """Return |(s 1/2) S M> on three spins, as [M from -S up, s, the eight products]."""
    states = np.zeros((two_S + 1, 2, 2, 2, 2))
    for s, *flips in np.ndindex(2, 2, 2, 2):
        m1, m2, m3 = (1 - 2 * flip for flip in flips)
        if two_S <= 2 * s + 1 and abs(total := m1 + m2 + m3) <= two_S:
            states[((total + two_S) // 2, s, *flips)] = clebsch_gordan(
                1, m1, 1, m2, 2 * s
            ) * clebsch_gordan(2 * s, m1 + m2, 1, m3, two_S)
    return states.reshape(-1, 2, 8)


def _pauli(particle: int) -> NDArray[Any]:
    return np.array(
        [np.kron(np.kron(np.eye(2**particle), x), np.eye(2 ** (2 - particle))) for x in _PAULI]
    )


@cache
def term_matrices(two_T: int) -> tuple[Array, Array]:
    """Return the spin parts [term, product, 8, 8] and the isospin parts [term, t', t].

    Each term is Hermitian and symmetric in the nucleons 1 and 2, and lacks only its constant.
    """
    sigma = [_pauli(particle) for particle in range(3)]

    def between(i: int, k: int) -> NDArray[Any]:
        return np.asarray(np.einsum("fxy,xab,ybc->fac", _TENSORS, sigma[i], sigma[k]))

    spin = np.zeros((5, 7, 7, 8, 8), complex)
    spin[0, 5:, 5:] = sigma[0][[2, 0], None] @ sigma[1][[2, 0]]
    both = between(2, 0)[:, None] @ between(2, 1)
    adjoint = both.conj().swapaxes(-1, -2)
    spin[1, 1:5, 1:5], spin[2, 1:5, 1:5] = (both + adjoint) / 2, (both - adjoint) / 2
    spin[3, 0, 1:5] = spin[3, 1:5, 0] = between(0, 1) / 2
    spin[4, 0, 0] = np.eye(8)
    t12, t31, t32 = (3 * between(*pair)[0].real for pair in ((0, 1), (2, 0), (2, 1)))
    isospin, states = np.array([t12, t12, t31 @ t32 - t32 @ t31, t12, t12]), coupled_spins(two_T)[0]
    first, second = zip(*PRODUCTS, strict=True)
    return spin.real[:, first, second], states @ isospin @ states.T
