"""The three-nucleon force that goes with an evolved pair force."""

from typing import Any

import numpy as np

from moshbrac._base.memory import Array
from moshbrac._nuclear import flow
from moshbrac._nuclear.oscillator import kinetic_band
from moshbrac._nuclear.waves import Wave, waves
from moshbrac.threebody._basis.channels import Channel
from moshbrac.threebody._basis.hyperspherical import HypersphericalBasis
from moshbrac.threebody._force.tree import (
    Cost,
    Node,
    Report,
    Source,
    corner,
    fingerprint,
)
from moshbrac.threebody._hamiltonian.nucleon_pairs import pair_operator
from moshbrac.twobody import Relative

_STEP_ERROR = 1e-8  # in units of hw
_PRODUCTS = 140  # that a flow typically takes


def _isoscalar(v: Relative, jmax: int) -> Relative:
    def average(wave: Wave) -> Array:
        charges = (-1, 0, 1) if wave.t else (0,)
        return np.asarray(np.mean([v.matrix(*wave[:4], tz) for tz in charges], axis=0))

    return Relative.from_matrices(average, v.hw, v.nmax, jmax=min(v.jmax, jmax), hbar2_m=v.hbar2_m)


def _kinetic_eigenstates(channel: Channel, nmax: int, hw: float) -> tuple[Array, Array]:
    """T acts on the hyperradius alone, so only small matrices need diagonalising."""
    basis = HypersphericalBasis(nmax, channel.two_J, channel.two_T)
    solved = {
        K: np.linalg.eigh(kinetic_band(hw, (nmax - K) // 2 + 1, K + 1.5))
        for K in range(nmax, -1, -2)
    }
    energies = np.concatenate([solved[item.K][0] for item in basis.multiplets])
    order = np.argsort(energies, kind="stable")
    vectors = basis.hyperradial_matrix(lambda count, K: solved[K][1])[:, order]
    return energies[order], basis.rows_in_nucleon_basis(vectors, np.empty(vectors.shape))


class Evolved(Source):
    """What the flow of T + V and any part leaves, beyond T and the evolved V."""

    def __init__(self, v: Relative, lam: float, nmax: int) -> None:
        bare = _isoscalar(v, nmax + 1)
        matrices = (bare.matrix(*wave.key()) for wave in waves(bare.nmax, bare.jmax))
        self._recipe = {"lambda": lam, "pair_nmax": v.nmax, "pair_force": fingerprint(matrices)}
        self._bare, self._soft = bare.resized(nmax), bare.evolved(lam).resized(nmax)
        self._end = flow.end_of(lam, v.hbar2_m)

    def nmax_of_parts(self, force: Node, channel: Channel, nmax: int) -> int:
        return force.nmax_at(channel.two_J)

    def matrix(self, force: Node, channel: Channel, nmax: int, report: Report) -> Array:
        whole, size = channel.top(force.nmax_at(channel.two_J)), channel.size(nmax)
        momenta = channel.two_J, channel.two_T
        matrix = pair_operator(self._bare, whole, *momenta, kinetic=False).toarray()
        for initial in force.parts:
            matrix += initial.matrix(channel, whole)
        kinetic = _kinetic_eigenstates(channel, whole, force.hw)
        matrix = corner(
            flow.evolved(*kinetic, matrix, self._end, _STEP_ERROR * force.hw, report), size
        )
        matrix -= pair_operator(self._soft, channel.top(nmax), *momenta, kinetic=False).toarray()
        return matrix

    def cost(self, force: Node, channel: Channel, nmax: int) -> Cost:
        size = channel.size(force.nmax_at(channel.two_J))
        return Cost(
            _PRODUCTS * (2.0 * size + 800) * size**2, flow.flow_bytes(size) + 16.0 * size**2
        )

    def parameters(self) -> dict[str, Any]:
        return self._recipe
