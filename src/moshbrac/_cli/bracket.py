"""``moshbrac bracket``."""

from argparse import Namespace

import moshbrac as mb
from moshbrac._base.checks import positive_number
from moshbrac._base.convention_data import BY_NAME
from moshbrac._base.indexing import NAMES
from moshbrac._cli.grammar import transform_of, transform_options


def _last_argument(args: Namespace) -> list[float | mb.Transform]:
    """Return what follows the nine quantum numbers."""
    if args.convention in (None, "orthogonal"):
        if args.parameter is not None:
            raise ValueError("a tenth number needs a --convention that takes one")
        return [transform_of(args)]
    definition, given = BY_NAME[args.convention], transform_options(args)
    if given - {"masses"} or (given and args.parameter is not None):
        raise ValueError(
            f"--convention {definition.name} fixes the order and the angle; give --masses M1 M2, "
            f"or its own {definition.parameter} as a tenth number"
        )
    parameter = definition.default() if args.parameter is None else args.parameter
    if given:
        m1, m2 = map(positive_number, args.masses, ("m1", "m2"))
        parameter = definition.parameter_of(positive_number(m1 / m2, "m1 / m2"))
    if definition.equal_masses_only and parameter != definition.default():
        raise ValueError(f"--convention {definition.name} is for equal masses only")
    return [] if definition.equal_masses_only else [parameter]


def run(args: Namespace) -> int:
    """Return the exit status."""
    function = getattr(mb.conventions, args.convention) if args.convention else mb.bracket
    print(repr(function(*(getattr(args, name) for name in NAMES), *_last_argument(args))))
    return 0
