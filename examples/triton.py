"""The triton's convergence for several hw: python triton.py triton.png. Needs matplotlib."""

import sys

import numpy as np
from matplotlib.figure import Figure

from moshbrac import threebody as th
from moshbrac import twobody as tb


def energies(hw, nmax):
    """Map each even number of quanta up to nmax to the lowest energy, from one matrix."""
    hamiltonian = th.nucleon_operator(tb.minnesota(hw, nmax, hbar2_m=41.47), nmax, two_J=1, two_T=1)
    matrix = hamiltonian.toarray()
    sizes = hamiltonian.dimensions.items()
    return {quanta: np.linalg.eigvalsh(matrix[:size, :size])[0] for quanta, size in sizes}


def picture(nmax):
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    for hw in (8, 12, 16, 20, 28):
        found = energies(hw, nmax)
        axes.plot(list(found), list(found.values()), "o-", ms=4, label=rf"$\hbar\omega$ = {hw} MeV")
    axes.set(xlabel="nmax", ylabel="energy / MeV", ylim=(-8.6, -5), title="The Minnesota triton")
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


if __name__ == "__main__":
    path = sys.argv[1] if len(sys.argv) > 1 else "triton.png"
    picture(int(sys.argv[2]) if len(sys.argv) > 2 else 30).savefig(path, dpi=110)
    print(f"wrote {path}")
