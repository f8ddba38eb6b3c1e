"""Two-nucleon matrix elements, from an interaction to a shell-model file.

Units are MeV and fm. docs/twobody.md fixes the phases, the normalisation and the file formats.

Attributes
----------
HBAR2_M : float
    The default of ``hbar2_m``: hbar^2 over twice the proton-neutron reduced mass, 41.471 MeV fm^2.
"""

from moshbrac.twobody._interactions import coulomb, kinetic, minnesota
from moshbrac.twobody._lab import Lab
from moshbrac.twobody._orbits import Orbit
from moshbrac.twobody._oscillator import HBAR2_M
from moshbrac.twobody._relative import Relative
from moshbrac.twobody._waves import Wave

__all__ = ["HBAR2_M", "Lab", "Orbit", "Relative", "Wave", "coulomb", "kinetic", "minnesota"]
