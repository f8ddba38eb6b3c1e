"""The constants and cutoffs of a chiral force."""

from typing import Any, NamedTuple

from moshbrac._base.checks import positive_number, real_number, whole_number
from moshbrac._inputs.units import plain_numbers
from moshbrac._nuclear.oscillator import HBAR_C_OF_FITS

_MOST_POWER = 12
# Smaller values, in MeV, are taken for slips of the unit.
_LEAST_CUTOFF = 50
_LEAST_PION_CONSTANT = 5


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


def _in_mev(value: object, name: str, least: float) -> float:
    number = positive_number(plain_numbers(value, name, ("MeV",)), name)
    if number < least:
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
    given["power"] = whole_number(given["power"], "power")
    if not 1 <= given["power"] <= _MOST_POWER:
        raise ValueError(f"power must be from 1 to {_MOST_POWER}, not {given['power']}")
    for name in ("c1", "c3", "c4", "cD", "cE", "g_A"):
        given[name] = real_number(given[name], name)
    for name in (*cutoffs, "lambda_chi"):
        given[name] = _in_mev(given[name], name, _LEAST_CUTOFF)
    for name in ("f_pi", "m_pi"):
        given[name] = _in_mev(given[name], name, _LEAST_PION_CONSTANT)
    return Parameters(**given)
