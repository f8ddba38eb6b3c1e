"""The symmetriser of three identical particles in Jacobi coordinates.

Oscillator 2 is the motion within the pair (1, 2), and oscillator 1 that of particle 3 about it.
"""

import math

import numpy as np

import moshbrac as mb


def symmetriser(nq, L):
    """Return the projector on the states of one block that no permutation changes."""
    exchange = np.diag((-1.0) ** mb.states(nq, L)[:, 3])
    cycle = mb.block(nq, L, mb.Transform.from_angle(2 * math.pi / 3)) @ exchange
    one = np.eye(len(cycle))
    return (one + cycle + cycle.T) @ (one + exchange) / 6


if __name__ == "__main__":
    for nq in range(0, 13, 2):
        projector = symmetriser(nq, 0)
        print(f"nq = {nq:2}, L = 0: {projector.trace():.6f} of {len(projector)} are symmetric")
