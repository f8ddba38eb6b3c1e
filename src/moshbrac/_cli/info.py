"""``moshbrac info``."""

from argparse import Namespace

import moshbrac as mb
from moshbrac._base.indexing import block_dim, parts
from moshbrac._base.limits import available
from moshbrac._base.memory import format_bytes
from moshbrac._base.spec import selection
from moshbrac._cli.grammar import selection_of
from moshbrac._cli.output import field
from moshbrac._storage.manifest import COMPACT_VERSION, PLAIN_VERSION


def run(args: Namespace) -> int:
    """Return the exit status."""
    if args.verify and args.path is None:
        raise ValueError("--verify needs a stored table DIR")
    if args.nqmax is None and (args.L is not None or args.parity):
        raise ValueError("--L and --parity need --nqmax")
    if args.path is not None:
        table = mb.Table.load(args.path, verify=args.verify)
        field("format version", f"{COMPACT_VERSION} (compact)" if table.compact else PLAIN_VERSION)
        field("nqmax", table.nqmax)
        field("L", ", ".join(map(str, table.L)))
        field("parity", {None: "both", 1: "even", -1: "odd"}[table.parity])
        field("transformation", table.transform)
        field("tol", table.tol)
        field("brackets", f"{table.size:,} ({format_bytes(table.nbytes)})")
        field("checksums", "ok" if args.verify else "not compared (--verify does)")
    elif args.nqmax is not None:
        chosen = selection(args.nqmax, **selection_of(args))
        files = parts(*chosen)
        size, quarter, eighth = (sum(part[3] for part in parts(*chosen, k)) for k in range(3))
        dim = max((block_dim(top, L) for L, top, *_ in files), default=0)
        field("brackets", f"{size:,}")
        field("size", f"{format_bytes(8 * size)} in {len(files)} files")
        field(
            "compact size",
            f"{format_bytes(8 * quarter)}; {format_bytes(8 * eighth)} at equal masses",
        )
        field("largest block", f"{dim:,} states, {format_bytes(8 * dim * dim)}")
        field("memory available", format_bytes(available()))
    else:
        mb.show_config()
    return 0
