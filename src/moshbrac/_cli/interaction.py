"""The SOURCE of ``moshbrac twobody`` and ``moshbrac threebody``."""

from argparse import Namespace

from moshbrac import twobody as tb
from moshbrac._base.files import as_path
from moshbrac._cli.grammar import BUILT_IN
from moshbrac._cli.output import field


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
        source = tb.Relative._read(path, args.hw, nmax, hbar2_m, allow_fewer=args.pad)
    field("interaction", source._operator)
    relative: tb.Relative = source.resized(nmax, jmax=args.jmax)
    if nmax > source.nmax:
        field("padded", f"with zeros, to nmax = {nmax}")
    if args.jmax is not None and args.jmax < source.jmax:
        field("kept", f"j <= {relative.jmax}")
    if args.coulomb:
        coulomb = tb.coulomb(args.hw, nmax, jmax=args.jmax, hbar2_m=hbar2_m)
        field("added", f"Coulomb, j <= {coulomb.jmax}")
        relative += coulomb
    return relative
