"""``moshbrac twobody``."""

import time
from argparse import Namespace

from moshbrac._base.checks import quantum_number
from moshbrac._base.files import as_path, require_new
from moshbrac._base.memory import format_bytes
from moshbrac._cli.interaction import PairForce
from moshbrac._cli.output import field, shows_progress
from moshbrac._nuclear.orbits import checked_space
from moshbrac.twobody._lab.write import format_of

_WITH_KINETIC = "included, for every A (KSHELL's method 10)"
_WITHOUT_KINETIC = "not included: this is the interaction alone; for KSHELL, pass --kinetic"


def run(args: Namespace) -> int:
    """Return the exit status."""
    start, path = time.perf_counter(), as_path(args.out)
    emax, e2max = checked_space(args.emax, args.e2max)
    ending, gzipped = format_of(path, args.kinetic)
    require_new(path, args.overwrite)
    relative = PairForce(args, args.hw, quantum_number(e2max, "e2max")).final()
    lab = relative.to_lab(emax, e2max, threads=args.threads)
    lab.write(
        path, kinetic=args.kinetic, overwrite=args.overwrite, progress=shows_progress(e2max > 12)
    )
    field("model space", f"emax = {emax}, e2max = {e2max}, {len(lab.channels())} channels")
    field("written", f"{args.out} ({format_bytes(path.stat().st_size)})")
    if ending == ".snt":
        field("kinetic energy", _WITH_KINETIC if args.kinetic else _WITHOUT_KINETIC)
        if gzipped:
            field("note", "unpack it first: no shell-model code opens .snt.gz")
    else:
        field("for imsrg++", f"2bme={args.out} fmt2=me2j file2e1max={emax} file2e2max={e2max}")
    field("time", f"{time.perf_counter() - start:.2f} s")
    return 0
