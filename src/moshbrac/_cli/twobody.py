"""``moshbrac twobody``."""

import time
from argparse import Namespace

from moshbrac._base.checks import quantum_number
from moshbrac._base.files import as_path, require_new
from moshbrac._base.memory import format_bytes
from moshbrac._cli.interaction import interaction_of
from moshbrac._cli.output import field, shows_progress
from moshbrac._nuclear.orbits import checked_space
from moshbrac.twobody._lab.write import format_of


def run(args: Namespace) -> int:
    """Return the exit status."""
    start, path = time.perf_counter(), as_path(args.out)
    emax, e2max = checked_space(args.emax, args.e2max)
    format_of(path)
    require_new(path, args.overwrite)
    relative = interaction_of(args, quantum_number(e2max, "e2max"))
    lab = relative.to_lab(emax, e2max, threads=args.threads)
    lab.write(path, overwrite=args.overwrite, progress=shows_progress(e2max > 12))
    field("model space", f"emax = {emax}, e2max = {e2max}, {len(lab.channels())} channels")
    field("written", f"{args.out} ({format_bytes(path.stat().st_size)})")
    field("time", f"{time.perf_counter() - start:.2f} s")
    return 0
