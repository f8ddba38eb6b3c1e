"""Spherical Hartree-Fock for helium-4, oxygen-16 or calcium-40, from a Hamiltonian's two files.

    moshbrac hamiltonian EM1.8/2.0 --hw 16 --emax 4 --e3max 12 --out o16
    python hartree_fock.py o16 16

A spherical density rho[a, d] joins only orbits of one l and j. Such an (a, d) is a *link*, and a
density is a vector over the links. The energy then needs only *monopoles*: the elements between
links, summed over the magnetic quantum numbers, which is the sum over J with the weights 2J + 1.
"""

import gzip
import json
import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

from moshbrac import twobody as tb

FILLED_SHELLS = {4: 1, 16: 2, 40: 3}  # by the number of nucleons
MIXING = 0.7  # the new density's share in each step


class Space:
    """The orbits (n, l, 2j) in the order of the files, and their links."""

    def __init__(self, emax):
        self.orbits = [
            ((e - l) // 2, l, two_j)
            for e in range(emax + 1)
            for l in range(e % 2, e + 1, 2)
            for two_j in range(abs(2 * l - 1), 2 * l + 2, 2)
        ]
        self.quanta = [2 * n + l for n, l, _ in self.orbits]
        self.waves: dict[tuple[int, int], list[int]] = {}  # the orbits of each l and j
        for a, (_, l, two_j) in enumerate(self.orbits):
            self.waves.setdefault((l, two_j), []).append(a)
        links = [link for wave in self.waves.values() for link in product(wave, wave)]
        self.links = {link: i for i, link in enumerate(links)}
        self.pairs = [(a, b) for a in range(len(self.orbits)) for b in range(a + 1)]

    def momenta(self, a, b, d, e):
        """Return the J to which both pairs couple."""
        ja, jb, jd, je = (self.orbits[i][2] for i in (a, b, d, e))
        return np.arange(max(abs(ja - jb), abs(jd - je)) // 2, min(ja + jb, jd + je) // 2 + 1)

    def linked(self, a, b, d, e, J, T):
        """Yield both orders of the ket, if they link to the bra, with the sign of the exchange."""
        exchange = (-1) ** ((self.orbits[d][2] + self.orbits[e][2]) // 2 + J + T)
        for first, second, sign in ((d, e, 1), (e, d, exchange)):
            if (a, first) in self.links and (b, second) in self.links:
                yield (a, first), (b, second), sign


def pair_monopoles(path, space):
    """Read a .me2j.gz; return the monopoles of nn, pn and pp, as [kind, link, link]."""
    with gzip.open(path, "rt") as file:
        file.readline()  # the title
        entries = np.array(file.read().split(), float).reshape(-1, 4)
    result = np.zeros((3, len(space.links), len(space.links)))
    isospins = np.array([0, 1, 1, 1])  # of an entry: pn with T = 0, nn, pn with T = 1, and pp
    for i, (a, b) in enumerate(space.pairs):
        for d, e in space.pairs[: i + 1]:
            if sum(space.quanta[x] for x in (a, b, d, e)) % 2:
                continue
            J = space.momenta(a, b, d, e)[:, None]
            values, entries = entries[: len(J)], entries[len(J) :]
            for p, q, sign in space.linked(a, b, d, e, J, isospins):
                singlet, nn, triplet, pp = ((2 * J + 1) * sign * values).sum(axis=0)
                for step in (1, -1):  # the element and its Hermitian conjugate
                    P, Q = space.links[p[::step]], space.links[q[::step]]
                    result[:, P, Q] = result[:, Q, P] = nn, (singlet + triplet) / 2, pp
    assert len(entries) == 0
    return result


def triple_monopoles(path, space, e3max, dtype):
    """Read a NO2B .stream.bin; return the monopoles of ppp and of ppn, as [kind, links]."""
    entries = np.fromfile(path, dtype).reshape(-1, 5)[:, 3:]  # pairs of t = 1; T = 1/2 and 3/2
    result = np.zeros((2, *[len(space.links)] * 3))
    quanta = space.quanta
    for (a, b), (c, (_, l, two_j)) in product(space.pairs, enumerate(space.orbits)):
        if quanta[a] + quanta[b] + quanta[c] > e3max:
            continue
        for (d, e), f in product(space.pairs, space.waves[l, two_j]):
            if d > a:
                break
            ket = quanta[d] + quanta[e]
            if ket + quanta[f] > e3max or (quanta[a] + quanta[b] + ket) % 2:
                continue
            J = space.momenta(a, b, d, e)[:, None]
            values, entries = entries[: len(J)], entries[len(J) :]
            for p, q, sign in space.linked(a, b, d, e, J, 1):
                half, three_halves = (sign * values).sum(axis=0, dtype=float)
                monopoles = three_halves, (2 * half + three_halves) / 3
                for step in (1, -1):
                    P, Q, R = (space.links[link[::step]] for link in (p, q, (c, f)))
                    result[:, P, Q, R] = result[:, Q, P, R] = monopoles
    assert len(entries) == 0
    return result


def read(folder, nucleons):
    """Return the space and the monopoles. Those of the pairs include the kinetic energy."""
    record = json.loads(Path(folder, "hamiltonian.json").read_text())
    pair_file, triple_file = (Path(folder, name) for name in record["files"])
    contents = record["contents"]
    hw, emax, e2max, e3max = (contents["space"][key] for key in ("hw", "emax", "e2max", "e3max"))
    assert e2max == 2 * emax, "this example does not skip pairs"
    space = Space(emax)
    kinetic = 2 / nucleons * tb.kinetic(hw, e2max)  # without that of the centre of mass
    with tempfile.TemporaryDirectory() as scratch:
        kinetic.to_lab(emax).write(path := Path(scratch, "kinetic.me2j.gz"))
        pairs = pair_monopoles(pair_file, space) + pair_monopoles(path, space)
    dtype = "<f2" if contents["precision"] == "half" else "<f4"
    return space, pairs, triple_monopoles(triple_file, space, e3max, dtype)


def density(space, field, shells):
    """Fill the lowest levels of a mean field, as many in each wave as the closed shells have."""
    parts = []
    for wave in space.waves.values():
        places = [space.links[link] for link in product(wave, wave)]
        vectors = np.linalg.eigh(field[places].reshape(len(wave), -1))[1]
        filled = vectors[:, : sum(space.quanta[a] < shells for a in wave)]
        parts.append((filled @ filled.T).ravel())
    return np.concatenate(parts)


def solve(space, pairs, triples, nucleons):
    """Return the energy in MeV after each step, and the densities of neutrons and protons."""
    nn, pn, pp = pairs
    like, mixed = triples
    shells = FILLED_SHELLS[nucleons]
    oscillator = np.array([space.quanta[a] * (a == d) for a, d in space.links], float)
    rho = np.array([density(space, oscillator, shells)] * 2)
    energies: list[float] = []
    while len(energies) < 2 or abs(energies[-1] - energies[-2]) > 1e-9:
        # The derivatives of the two- and the three-body energy by each density.
        two = np.array([nn @ rho[0] + pn @ rho[1], pp @ rho[1] + pn @ rho[0]])
        three = np.array(
            [
                like @ own @ own / 2 + mixed @ other @ own + other @ (other @ mixed) / 2
                for own, other in (rho, rho[::-1])
            ]
        )
        energies.append((rho * (two / 2 + three / 3)).sum())
        rho += MIXING * ([density(space, field, shells) for field in two + three] - rho)
    return energies, rho


if __name__ == "__main__":
    nucleons = int(sys.argv[2]) if len(sys.argv) > 2 else 16
    space, pairs, triples = read(sys.argv[1], nucleons)
    energies, _ = solve(space, pairs, triples, nucleons)
    print(f"{energies[-1]:.3f} MeV")
