"""Check the meshes of the chiral force against finer, longer ones: python tools/force_accuracy.py

It prints the largest change of any element of any term, with its constant at 1, in MeV.
"""

import itertools

import numpy as np

from moshbrac.threebody._force.chiral.matrices import term_sums
from moshbrac.threebody._force.chiral.mesh import mesh_for
from moshbrac.threebody._force.chiral.parameters import Parameters
from moshbrac.threebody._force.chiral.quadrature import integrals
from moshbrac.threebody._force.chiral.source import Chiral, terms_of
from moshbrac.twobody import HBAR2_M

CUTOFFS = [(300, None), (1000, None), (None, 300), (None, 1000), (300, 1000), (1000, 300)]


def mesh_error(hw, nmax, local, nonlocal_, power):
    parameters = Parameters(1, 1, 1, 1, 1, local, nonlocal_, power)
    source, terms = Chiral(parameters, hw, HBAR2_M, nmax, None), terms_of(parameters)
    problem, factors = source.problem(nmax), np.diag(source.factors())
    coarse, fine = (
        term_sums(
            integrals(problem, mesh_for(problem, fineness)), nmax, 1, 1, terms, factors, float
        )
        for fineness in (1, 1.5)
    )
    return max(np.abs(a - b).max() for a, b in zip(coarse, fine, strict=True))


def main():
    for nmax, frequencies, powers in [
        (4, (2, 8, 20, 50, 100), (1, 2, 3, 4, 8)),
        (13, (8, 20, 50), (1, 2, 4)),
        (24, (8, 50), (2, 4)),
        (40, (8, 50), (2,)),
    ]:
        cases = itertools.product(frequencies, CUTOFFS, powers)
        error, case = max(
            (mesh_error(hw, nmax, *pair, p), f"{hw, *pair, p}") for hw, pair, p in cases
        )
        print(f"nmax = {nmax}: {error:.0e} at hw, local, nonlocal, power = {case}", flush=True)


if __name__ == "__main__":
    main()
