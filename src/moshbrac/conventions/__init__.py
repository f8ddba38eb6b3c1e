"""Brackets in the conventions of other codes, each with that code's own arguments.

N and L belong to the centre of mass, n and l to the relative motion, and lam is the total
orbital angular momentum. All arguments broadcast as in `moshbrac.bracket`. Each convention also
has a method ``table``, and `identify` finds the convention of a code from a few of its values.
docs/conventions.md has the details.
"""

from moshbrac.conventions._convention import Convention, ConventionTable
from moshbrac.conventions._identify import Identification, Match, identify

brody_moshinsky = Convention("brody_moshinsky")
cens = Convention("cens")
cosmo = Convention("cosmo")
imsrg = Convention("imsrg")
nuhamil = Convention("nuhamil")
orthogonal = Convention("orthogonal")
tmb = Convention("tmb")
wignersymbol = Convention("wignersymbol")

__all__ = [
    "Convention",
    "ConventionTable",
    "Identification",
    "Match",
    "brody_moshinsky",
    "cens",
    "cosmo",
    "identify",
    "imsrg",
    "nuhamil",
    "orthogonal",
    "tmb",
    "wignersymbol",
]
