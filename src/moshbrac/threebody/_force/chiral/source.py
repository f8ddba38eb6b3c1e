"""The chiral force as a source: its constants, and a cache of its terms."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from moshbrac._base.checks import positive_number, real_number, whole_number
from moshbrac._base.limits import fits
from moshbrac._base.memory import Array, slices
from moshbrac._inputs.units import plain_numbers
from moshbrac.threebody._basis.channels import Channel
from moshbrac.threebody._force.chiral.quadrature import Integrals, Problem, integrals, mesh_for
from moshbrac.threebody._force.chiral.regulators import Cutoff
from moshbrac.threebody._force.chiral.spins import TERMS
from moshbrac.threebody._force.chiral.terms import term_sums
from moshbrac.threebody._force.tree import Cost, Node, Report, Source

HBAR_C_OF_FITS = 197.32705  # MeV fm, as in the fits of the named sets
_CACHE_BYTES = 1.5e9
_MOST_WORK = 2e10  # of a mesh: about a minute
_MOST_POWER = 12

# The five terms, without their constants, from the least to the most recently used.
_terms: dict[tuple[Problem, Channel], list[Array]] = {}


class Parameters(NamedTuple):
    """The arguments of `Force.chiral`."""

    c1: float
    c3: float
    c4: float
    cD: float
    cE: float
    local_cutoff: float | None
    nonlocal_cutoff: float | None
    power: int
    g_A: float = 1.29
    f_pi: float = 92.2
    m_pi: float = 138.038
    lambda_chi: float = 700.0

    def __str__(self) -> str:
        given = [
            f"{name} = {value:.9g}"
            for name, value in self._asdict().items()
            if value is not None and value != self._field_defaults.get(name)
        ]
        return ", ".join(given)


def _in_mev(value: object, name: str) -> float:
    number = positive_number(plain_numbers(value, name, ("MeV",)), name)
    if number < (50 if "cutoff" in name or name == "lambda_chi" else 5):
        raise ValueError(
            f"{name} = {number:g} looks like 1/fm or GeV, but must be in MeV: {number:g} / fm is "
            f"{number * HBAR_C_OF_FITS:.6g} MeV"
        )
    return number


def checked_parameters(**given: Any) -> Parameters:
    """Return a user's constants and cutoffs."""
    cutoffs = [name for name in ("local_cutoff", "nonlocal_cutoff") if given[name] is not None]
    if not cutoffs:
        raise ValueError(
            "the force has no cutoff: give local_cutoff, nonlocal_cutoff or both, in MeV"
        )
    if not 1 <= (power := whole_number(given["power"], "power")) <= _MOST_POWER:
        raise ValueError(f"power must be from 1 to {_MOST_POWER}, not {power}")
    numbers = {name: real_number(given[name], name) for name in (*TERMS, "g_A")}
    energies = {
        name: _in_mev(given[name], name) for name in (*cutoffs, "f_pi", "m_pi", "lambda_chi")
    }
    return Parameters(**{**given, **numbers, **energies, "power": power})


@lru_cache(4)
def _integrals(problem: Problem) -> Integrals:
    return integrals(problem, mesh_for(problem))


def _remember(key: tuple[Problem, Channel], terms: list[Array]) -> None:
    # Each step is atomic, so threads need no lock, which a fork could inherit closed.
    _terms[key], held = terms, 0
    for other, matrices in reversed(_terms.copy().items()):
        if (held := held + len(matrices) * matrices[0].nbytes) > _CACHE_BYTES:
            _terms.pop(other, None)


class Chiral(Source):
    """The five terms of N2LO."""

    def __init__(self, parameters: Parameters, hw: float, hbar2_m: float, nmax: int) -> None:
        self._parameters, self._length = (
            parameters,
            math.sqrt(hbar2_m / hw) / HBAR_C_OF_FITS,
        )  # in 1/MeV
        if not mesh_for(self.problem(nmax)).work() <= _MOST_WORK:
            raise ValueError(
                f"the force cannot be converged at hw = {hw:g} and nmax = {nmax}: its cutoffs, "
                "power and range lie too far from the oscillator's scale for any affordable mesh"
            )

    def problem(self, nmax: int) -> Problem:
        """Return the cutoffs in oscillator units."""
        p, b = self._parameters, self._length
        local = Cutoff(p.local_cutoff * b, p.power) if p.local_cutoff else None
        # m T is half the square of the hypermomentum.
        scale = math.sqrt(2) * b * (p.nonlocal_cutoff or 0)
        return Problem(nmax, p.m_pi * b, local, Cutoff(scale, p.power) if scale else None)

    def factors(self) -> Array:
        """Return what multiplies each term, in MeV."""
        p, b = self._parameters, self._length
        g, contact = p.g_A**2 / (4 * p.f_pi**4) / 1000, 1 / (p.f_pi**4 * p.lambda_chi)
        strengths = 4 * g * (p.m_pi * b) ** 2, 2 * g, -g / 2, -p.g_A / 4 * contact, contact
        return np.asarray(3 / b**6 * np.array(strengths) * p[:5])

    def matrix(self, force: Node, channel: Channel, nmax: int, report: Report) -> Array:
        problem, factors = self.problem(channel.top(nmax)), self.factors()
        if (terms := _terms.pop((problem, channel), None)) is None:
            size = 8.0 * channel.size(nmax) ** 2
            arguments = _integrals(problem), problem.nmax, channel.two_J, channel.two_T
            if len(TERMS) * size > _CACHE_BYTES or not fits(10 * size):
                return term_sums(*arguments, factors[None], report)[0]
            terms = term_sums(*arguments, np.eye(len(TERMS)), report)
        _remember((problem, channel), terms)
        matrix = np.zeros(terms[0].shape)
        for rows in slices(len(matrix), 100 * len(matrix)):
            for factor, term in zip(factors, terms, strict=True):
                matrix[rows] += factor * term[rows]
        return matrix

    def cost(self, force: Node, channel: Channel, nmax: int) -> Cost:
        cells = float(channel.size(nmax)) ** 2
        return Cost(1.2e4 * cells + 2e8 * nmax, 20 * cells + 2e3 * nmax**3)

    def parameters(self) -> dict[str, Any]:
        return self._parameters._asdict()
