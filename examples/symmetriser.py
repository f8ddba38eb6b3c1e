"""The symmetriser of three identical particles in Jacobi coordinates."""

from itertools import permutations

import numpy as np

from moshbrac import threebody as th


def symmetriser(nq, L):
    """Return the projector on the states of one block that no permutation changes."""
    return np.mean([th.permutation(nq, L, order) for order in permutations((1, 2, 3))], axis=0)


if __name__ == "__main__":
    for nq in range(0, 13, 2):
        states, columns = th.basis(nq, 0, "symmetric").shape
        trace = symmetriser(nq, 0).trace()
        print(f"nq = {nq:2}, L = 0: {columns} of {states} are symmetric; the trace is {trace:.6f}")
