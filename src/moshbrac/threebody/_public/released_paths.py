"""Where the pickles of earlier releases look for classes that have moved."""

import sys
from types import ModuleType

from moshbrac.threebody._basis.channels import Channel
from moshbrac.threebody._basis.shell import JacobiShell, Sector
from moshbrac.threebody._force import sources, storage, tree
from moshbrac.threebody._force.chiral.parameters import Parameters
from moshbrac.threebody._force.chiral.source import Chiral
from moshbrac.threebody._force.conversion import Converted
from moshbrac.threebody._force.evolved import Evolved
from moshbrac.threebody._hamiltonian.operator import Hamiltonian, Term
from moshbrac.threebody._lab.triples import TripleSpace

_CLASSES: dict[str, dict[str, object]] = {
    "_channels": {"Channel": Channel},
    "_forces": {},
    "_forces.chiral": {"Chiral": Chiral, "Parameters": Parameters},
    "_forces.definition": {"Definition": tree.Node},
    "_forces.evolved": {"Evolved": Evolved},
    "_forces.sources": {
        "Converted": Converted,
        "Matrices": sources.UserMatrices,
        "Resized": sources.Resized,
        "Sum": sources.Sum,
        "_Lookup": sources.Lookup,
    },
    "_forces.storage": {"Stored": storage.Stored},
    "_hamiltonian": {"Hamiltonian": Hamiltonian, "Term": Term},
    "_lab.triples": {"Space": TripleSpace},
    "_shell": {"Sector": Sector, "Shell": JacobiShell},
}


def register_released_paths() -> None:
    """Let those paths be imported."""
    for path, classes in _CLASSES.items():
        name = f"moshbrac.threebody.{path}"
        if name not in sys.modules:
            sys.modules[name] = ModuleType(name)
            sys.modules[name].__path__ = []  # so that it may hold others
        vars(sys.modules[name]).update(classes)
