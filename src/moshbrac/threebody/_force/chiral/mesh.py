"""How many points the integrals over position need.

The constants are fitted so that all elements are right to 1e-8 MeV. tools/force_accuracy.py checks
that against finer meshes.
"""

import math
from typing import NamedTuple

from moshbrac.threebody._force.chiral.regulators import Cutoff, state_extent

# Where each factor ends, as a decay of regulators.py.
_STATE_DECAY = 11  # the tail that the nonlocal cutoff gives a state; a product has two
_PION_DECAY = 19
_PROFILE_DECAY = 22  # the tail that the local cutoff gives a profile
# Beyond these, too little is left for its oscillations to need points.
_RESOLVED_DECAY = 12
_RESOLVED_PION_DECAY = 6

# Points per radian of the phases that each variable runs through, or per quantum; and spare ones.
_RHO_PER_RADIAN, _SPARE_RHOS = 1.1, 20
_T_PER_STATE_RADIAN, _T_PER_TRANSFER_RADIAN, _SPARE_TS = 1 / 3, 1 / 4, 16
_BETA_PER_QUANTUM, _BETA_PER_RADIAN, _SPARE_BETAS = 0.4, 1 / 9, 11
_COSINE_PER_QUANTUM, _COSINE_PER_RADIAN, _SPARE_COSINES = 0.65, 1 / 6, 11


class Problem(NamedTuple):
    """What the integrals depend on, in oscillator units."""

    nmax: int
    pion: float
    local: Cutoff | None
    nonlocal_: Cutoff | None


class PositionMesh(NamedTuple):
    """The ends and the numbers of points, for (r13, r23) = t (sin beta, cos beta)."""

    last_t: float
    last_rho: float
    rhos: int
    ts: int
    betas: int
    cosines: int

    def work(self) -> float:
        """Count the evaluations of a polynomial."""
        return float(self.rhos) * self.ts * self.betas * self.cosines


def mesh_for(problem: Problem, fineness: float = 1) -> PositionMesh:
    """Choose a mesh from the ranges and the wave numbers."""
    nmax, pion, local, nonlocal_ = problem
    rho = momentum = state_extent(nmax)
    if nonlocal_:
        rho += nonlocal_.last_distance(_STATE_DECAY * fineness)
        momentum = min(momentum, nonlocal_.last_momentum(_RESOLVED_DECAY))
    force_range = _PION_DECAY / pion
    resolved_range = _RESOLVED_PION_DECAY / pion
    transfer = 0.0
    if local:
        force_range = max(force_range, local.last_distance(_PROFILE_DECAY))
        resolved_range = max(resolved_range, local.last_distance(_RESOLVED_DECAY))
        transfer = local.last_momentum(_RESOLVED_DECAY)
    t = min(math.sqrt(3) * rho, fineness * force_range)  # rho <= t <= sqrt(3) rho
    rho = min(rho, t)
    near = min(t, resolved_range)
    counts = (
        _RHO_PER_RADIAN * momentum * rho + _SPARE_RHOS,
        (_T_PER_STATE_RADIAN * momentum + _T_PER_TRANSFER_RADIAN * transfer) * t + _SPARE_TS,
        _BETA_PER_QUANTUM * nmax + _BETA_PER_RADIAN * (momentum + transfer) * near + _SPARE_BETAS,
        _COSINE_PER_QUANTUM * nmax + _COSINE_PER_RADIAN * momentum * near + _SPARE_COSINES,
    )
    return PositionMesh(t, rho, *(math.ceil(fineness * count) for count in counts))
