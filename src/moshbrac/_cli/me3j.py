"""``moshbrac me3j``."""

import math
import time
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

import numpy as np

from moshbrac import threebody as th
from moshbrac._base.environment import default_threads
from moshbrac._base.files import as_path, require_new
from moshbrac._base.memory import format_bytes
from moshbrac._cli.forces import ForceChoice
from moshbrac._cli.interaction import PairForce
from moshbrac._cli.output import field, shows_progress
from moshbrac._inputs.warn import warn
from moshbrac.threebody._basis.channels import checked_ramp, steps_of
from moshbrac.threebody._files.write import Plan, ending_of, missing_momenta, unfinished_folder
from moshbrac.threebody._force.storage import ForceManifest, is_stored
from moshbrac.threebody._lab.stream_threads import can_limit_blas
from moshbrac.threebody._lab.triples import TripleSpace
from moshbrac.threebody._public.lab import checked_triple_space

_UNITS = {"days": 86400, "h": 3600, "min": 60}
_USUAL_RAMP = {5: 40, 7: 36, 9: 32, 11: 28, 403: 24}


def _ramp(args: Namespace, quanta: int, flows: bool) -> dict[int, int]:
    """Return the quanta of the Jacobi matrices. Those in --store serve if they reach further."""
    if args.ramp is not None:
        return steps_of(checked_ramp(args.ramp, None))
    steps = {two_J: max(nmax, quanta) for two_J, nmax in _USUAL_RAMP.items()} if flows else quanta
    ramp = checked_ramp(steps, 2 * quanta + 3)
    with suppress(OSError, ValueError):
        stored = ForceManifest.read(as_path(args.store)).ramp if args.store else ()
        pairs = list(zip(stored, ramp, strict=False))
        if len(pairs) == len(ramp) and all(
            old == new if flows else old >= new for old, new in pairs
        ):
            ramp = stored
    return steps_of(ramp)


def _force(args: Namespace, quanta: int) -> tuple[ForceChoice, th.Force]:
    """Return the force at the frequency of its flow, or at which it is stored."""
    choice, hw = ForceChoice(args, args.force), args.hw if args.from_hw is None else args.from_hw
    if args.from_hw is not None and not (choice.flows or choice.stored):
        raise ValueError(
            "--from-hw is for a force that is evolved or stored; this one is made at --hw"
        )
    if choice.stored and not math.isclose(choice.stored.hw, hw):
        raise ValueError(
            f"the stored force has hw = {choice.stored.hw:g}; pass that as --hw, or as --from-hw "
            "to convert it"
        )
    if choice.stored and not math.isclose(
        args.hbar2_m or choice.stored.hbar2_m, choice.stored.hbar2_m
    ):
        raise ValueError(f"the stored force has hbar2_m = {choice.stored.hbar2_m!r}")
    if choice.stored and not choice.flows and args.ramp is not None:
        return choice, choice.stored.resized(args.ramp)
    ramp = _ramp(args, quanta, choice.flows)
    force = choice.initial(hw, ramp)
    if choice.flows:
        if args.source is None:
            raise ValueError("--srg needs --pair SOURCE, the pair force that flows with this force")
        pair = PairForce(args, hw, max(ramp.values())).bare
        force = th.Force.evolved(pair, args.srg, ramp, initial=force)
    elif args.srg is None and (args.source or args.srg_nmax):
        raise ValueError("--pair and --srg-nmax need --srg")
    if force is None:
        raise ValueError("the force none needs --srg and --pair, for the induced force alone")
    return choice, force


def _rough_time(flop: float) -> str:
    square, times = np.ones((1000, 1000)), []
    for _ in range(3):
        start = time.perf_counter()
        square @ square
        times.append(time.perf_counter() - start)
    seconds = max(flop * min(times) / 2e9, 1)
    size, unit = next(
        ((size, unit) for unit, size in _UNITS.items() if seconds >= 2 * size), (1, "s")
    )
    return f"about {float(f'{seconds / size:.2g}'):g} {unit} on this machine"


def _report_readers(args: Namespace, path: Path, space: TripleSpace, plan: Plan) -> None:
    limits = f"file3e1max={space.emax} file3e2max={space.e2max} file3e3max={space.e3max}"
    field("for imsrg++", f"3bme={args.out} 3bme_type={'no2b' if args.no2b else 'full'} {limits}")
    if not args.no2b and ending_of(path, False) == ".stream.bin":
        field(
            "note",
            "imsrg++ of 2024 misreads this order as .stream.bin; give it .me3j.gz, or --no2b",
        )
    elif not args.no2b and plan.triples.has_kets_beyond_e2max():
        warn(
            "imsrg++ misreads this file, as it applies e2max to bras only; drop --e2max, or use "
            "--no2b"
        )


def run(args: Namespace) -> int:
    """Return the exit status."""
    start, path = time.perf_counter(), as_path(args.out)
    space = checked_triple_space(args.emax, args.e3max, args.e2max)
    ending_of(path, args.no2b)
    require_new(path, args.overwrite or args.dry_run)
    args.evolve = args.evolve or ("all" if args.force.lower() == "none" and args.srg else None)
    choice, force = _force(args, space.quanta())
    if args.store and is_stored(force._definition, as_path(args.store)):
        force = th.Force.load(args.store)

    def in_lab(jacobi: th.Force) -> th.Lab:
        return jacobi.at_frequency(args.hw).to_lab(
            space.emax, space.e3max, space.e2max, threads=args.threads
        )

    plan = Plan(in_lab(force)._force, space, path, args.no2b)
    choice.report(force.at_frequency(args.hw), has_pair_force=False)
    if missing := missing_momenta(force._definition, space):
        field("missing J", missing)
    field("model space", f"{space}{', NO2B' * args.no2b}")
    field("values", f"{plan.values:,}")
    size = f"{round(plan.file_bytes):,} ({format_bytes(plan.file_bytes)})"
    field(
        "bytes",
        f"{'about ' * plan.is_text}{size}, and {format_bytes(plan.work_bytes)} of work files",
    )
    field("memory", f"about {format_bytes(plan.memory(args.threads or default_threads()))}")
    if args.dry_run or plan.cost.flop > 1e12:
        field("expected time", _rough_time(plan.cost.flop))
        if default_threads() > 1 and not can_limit_blas():
            field("faster", "with the package threadpoolctl, which lets all CPUs work throughout")
    if args.dry_run:
        return 0
    plan.require_room(in_this_process=True)
    progress = shows_progress(plan.cost.flop > 2e11)
    if args.store:
        force.store(args.store, progress=progress)
        force = th.Force.load(args.store)
    try:
        in_lab(force).write(path, no2b=args.no2b, overwrite=args.overwrite, progress=progress)
    finally:
        if unfinished_folder(path).exists():
            field("unfinished", f"the same command resumes from {unfinished_folder(path)}")
    field("written", f"{args.out} ({format_bytes(path.stat().st_size)})")
    _report_readers(args, path, space, plan)
    field("time", f"{time.perf_counter() - start:.2f} s")
    return 0
