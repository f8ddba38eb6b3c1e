"""Two-nucleon matrix elements, from an interaction to a shell-model file.

Units are MeV and fm. docs/twobody.md fixes the phases, the normalisation and the file formats.

Attributes
----------
HBAR2_M : float
    The default of ``hbar2_m``: hbar^2 over twice the proton-neutron reduced mass, 41.471 MeV fm^2.
"""

from moshbrac._nuclear.oscillator import HBAR2_M
from moshbrac._nuclear.waves import Wave
from moshbrac.twobody._interactions import coulomb, kinetic, minnesota
from moshbrac.twobody._lab.lab import Lab
from moshbrac.twobody._lab.pairs import Orbit
from moshbrac.twobody._relative.relative import Relative

__all__ = ["HBAR2_M", "Lab", "Orbit", "Relative", "Wave", "coulomb", "kinetic", "minnesota"]

# Pickles name the public module.
Lab.__module__ = Orbit.__module__ = Relative.__module__ = Wave.__module__ = __name__
