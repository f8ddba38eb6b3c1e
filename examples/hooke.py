"""Hooke's atom: two electrons in an oscillator with omega = 1/2 have exactly E = 2."""

import numpy as np
from coulomb import matrix

OMEGA = 0.5


def ground_state_energy(nqmax):
    """Diagonalise in all L = 0 states of at most nqmax quanta. This is an upper bound."""
    # The oscillator length is 1 / sqrt(omega).
    basis, repulsion = matrix(lambda r: np.sqrt(OMEGA) / r, nqmax, 0)
    quanta = basis @ [2, 1, 2, 1]
    return np.linalg.eigvalsh(np.diag(OMEGA * (quanta + 3)) + repulsion)[0]


if __name__ == "__main__":
    for nqmax in (0, 2, 4, 8, 16, 32):
        print(f"nqmax = {nqmax:2}: E = {ground_state_energy(nqmax):.6f}")
