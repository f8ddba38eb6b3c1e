"""Hooke's atom: two electrons in an oscillator with omega = 1/2 have exactly E = 2."""

import numpy as np

from moshbrac import twobody as tb

OMEGA = 0.5


def ground_state_energy(nqmax):
    """Diagonalise in all J = 0 pairs of at most nqmax quanta. This is an upper bound."""
    # Atomic units. The electrons take the place of two protons.
    repulsion = tb.Relative.from_potential(
        lambda r, wave: wave.central / r, OMEGA, nqmax, hbar2_m=1
    )
    lab = repulsion.to_lab(emax=nqmax, e2max=nqmax)
    quanta = np.array([2 * (a.n + b.n) + a.l + b.l for a, b in lab.pairs(0, 1, -1)])
    return np.linalg.eigvalsh(np.diag(OMEGA * (quanta + 3)) + lab.block(0, 1, -1))[0]


if __name__ == "__main__":
    for nqmax in (0, 2, 4, 8, 16, 32):
        print(f"nqmax = {nqmax:2}: E = {ground_state_energy(nqmax):.6f}")
