"""Hunt for elements that break the accuracy promise.

    python tools/sweep.py --cases 4000          # about ten minutes

Each case is a family at random N_q <= 200, L and angle, biased to the worst kinds: very unequal
l1 and l2, and large l1 + l2. Every element of its top level, at each tolerance, is compared with
the rotation (`apply`), which shares no step with the recursion. The worst element, and the
largest of its column, are then compared with the arbitrary-precision oracle where that is
affordable. Single calls of `bracket` are compared in the rows where their sum cancels most, and
in a few others. The exit status is 1 if any error exceeds its tolerance.
"""

import argparse
import math
import sys
from typing import NamedTuple

import numpy as np

import moshbrac as mb
from moshbrac._api.diagnostics import family_columns
from moshbrac._base.indexing import variables

import oracle

TOLERANCES = (1e-13, 1e-12, 1e-9)
LABELS = {"bracket": "single calls of bracket", "oracle": "rotation against the oracle"}
ANGLES = [
    mb.Transform.from_masses(1, 1, order="rel-cm"),
    mb.Transform.from_angle(math.pi / 3),
    mb.Transform.from_masses(1e12, 1, order="rel-cm"),
    mb.Transform.from_masses(1e-12, 1, order="cm-rel"),
    mb.Transform(-1, 0),
    mb.Transform(0, 1),
]


class Case(NamedTuple):
    nq: int
    L: int
    m: int
    n: int
    transform: mb.Transform


def draw(rng, max_cells=math.inf, lmax=200):
    """Draw a case whose top level has at most max_cells elements."""
    while True:
        nq = int(rng.integers(25, rng.choice([70, 120, 200]) + 1))
        L = int((min(nq, lmax) + 1) * rng.random() ** rng.choice([1, 3]))
        top, last_n = (nq - L) // 2, L - (nq - L) % 2
        m = int(rng.integers(top + 1))
        n = round(last_n * rng.random() ** rng.choice([1, 4]))
        if rng.random() < 0.6:
            transform = ANGLES[rng.choice(len(ANGLES), p=[0.5, 0.3, 0.05, 0.05, 0.05, 0.05])]
        else:
            transform = mb.Transform.from_angle(rng.uniform(-math.pi, math.pi))
        if last_n >= 0 and (top - m + 1) * len(mb.states(nq, L)) <= max_cells:
            return Case(nq, L, m, n, transform)


def rotated_family(case):
    """Return the block's states, the family's indices among them, and its columns by `apply`."""
    basis = mb.states(case.nq, case.L)
    m, n = variables(basis, case.L)
    members = np.flatnonzero((m == case.m) & (n == case.n))
    units = np.zeros((len(basis), len(members)))
    units[members, np.arange(len(members))] = 1
    return basis, members, mb.apply(case.nq, case.L, case.transform, units).T


def single_call_error(case, basis, source, column):
    quanta = basis[:, :2] @ [2, 1]
    # Whole pairs of shells, since each costs one call.
    shells = [case.nq - source[:2] @ [2, 1], *quanta[[len(basis) // 2, np.abs(column).argmax()]]]
    rows = np.flatnonzero(np.isin(quanta, shells))
    found = [mb.bracket(*row, *source, case.L, case.transform) for row in basis[rows].tolist()]
    return float(np.abs(found - column[rows]).max())


def examine(case, oracle_steps):
    """Return the worst errors of each tolerance and of `bracket`, and the rotation's own."""
    basis, members, rotated = rotated_family(case)
    middle = len(members) // 2
    errors = {"bracket": single_call_error(case, basis, basis[members[middle]], rotated[middle])}
    for tol in TOLERANCES:
        difference = np.abs(family_columns(*case[:4], case.transform, tol) - rotated)
        errors[tol] = float(difference.max())
    column, row = np.unravel_index(difference.argmax(), difference.shape)
    for i in {row, np.abs(rotated[column]).argmax()}:
        # By Eq. (17) the oracle may climb either state; the lower one is far cheaper.
        low, high = sorted(basis[[i, members[column]]].tolist(), key=lambda s: s[0] + s[2])
        if low[0] + low[2] <= oracle_steps:
            exact = oracle.bracket(*high, *low, case.L, case.transform.cos, case.transform.sin)
            errors["oracle"] = max(errors.get("oracle", 0), abs(rotated[column, i] - exact))
    return errors


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--cases", type=int, default=4000)
    parser.add_argument("--lmax", type=int, default=200, help="the margin is smallest at low L")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--oracle-steps", type=int, default=8, help="the most n1 + n2 to climb")
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    results = {key: [] for key in (*TOLERANCES, *LABELS)}
    for i in range(args.cases):
        case = draw(rng, math.inf if i % 10 == 0 else 3e5, args.lmax)
        for key, error in examine(case, args.oracle_steps).items():
            results[key].append((math.inf if math.isnan(error) else error, case))
    failed = False
    for key, found in results.items():
        error, case = max(found, key=lambda pair: pair[0], default=(0, None))
        label = LABELS.get(key) or f"tol = {key:g}"
        print(f"{label}: worst error {error:.1e} in {len(found)} cases, at {case}")
        failed |= not found or error > (1e-13 if key in LABELS else key)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
