"""The SOURCE of ``moshbrac twobody`` and ``moshbrac threebody``."""

from argparse import Namespace

from moshbrac import twobody as tb
from moshbrac._base.files import as_path
from moshbrac._cli.grammar import BUILT_IN
from moshbrac._cli.output import field
from moshbrac.twobody._operator import blank_operator
from moshbrac.twobody._relative.read import InteractionFile


def interaction_of(args: Namespace, nmax: int) -> tb.Relative:
    """Build what the options describe, with nmax quanta, and say what it is."""
    hbar2_m = tb.HBAR2_M if args.hbar2_m is None else args.hbar2_m
    if args.source.lower() in BUILT_IN:
        source = getattr(tb, args.source.lower())(args.hw, nmax, jmax=args.jmax, hbar2_m=hbar2_m)
    elif not (path := as_path(args.source)).exists():
        raise FileNotFoundError(
            f"SOURCE {args.source!r} is no file, nor one of {', '.join(BUILT_IN)}"
        )
    else:
        file, blank = InteractionFile(path), blank_operator(args.hw, nmax, None, hbar2_m)
        if args.pad and not file.is_in_momentum_space():
            blank = blank._replace(nmax=file.quanta(blank))
        source = tb.Relative(file.operator(blank))
    field("interaction", source._operator)
    relative: tb.Relative = source.resized(nmax, jmax=args.jmax)
    if nmax > source.nmax:
        field("padded", f"with zeros, to nmax = {nmax}; this truncates an interaction that goes on")
    if args.jmax is not None and args.jmax < source.jmax:
        field("kept", f"j <= {relative.jmax}")
    if args.coulomb:
        coulomb = tb.coulomb(args.hw, nmax, jmax=args.jmax, hbar2_m=hbar2_m)
        field("added", f"Coulomb, j <= {coulomb.jmax}")
        relative += coulomb
    return relative
