"""What the command line's subcommands do."""

import importlib.util
import os
import sys
import time
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np

import moshbrac as mb
from moshbrac import _simd
from moshbrac._arguments import build_parser, selection_of, transform_of
from moshbrac._checks import selection
from moshbrac._csv import write_csv
from moshbrac._entries import NAMES
from moshbrac._files import as_path, atomic_file
from moshbrac._manifest import VERSION
from moshbrac._memory import available, format_bytes
from moshbrac._selftest import paper_tests
from moshbrac._states import block_dim, parts
from moshbrac._stream import Blocks
from moshbrac._threads import default_threads


def _field(name: str, value: object) -> None:
    print(f"{name + ':':<18}{value}")


def _shows_progress(long: bool) -> bool:
    return long and sys.stderr.isatty() and importlib.util.find_spec("tqdm") is not None


def _bracket(args: Namespace) -> int:
    numbers = {name: getattr(args, name) for name in NAMES}
    print(repr(mb.bracket(**numbers, transform=transform_of(args))))
    return 0


def _time_and_check(matrices: Blocks, transform: mb.Transform, tol: float) -> int:
    """Drain the blocks. One column of each is compared, off the clock, with the rotation's."""
    seconds, errors, size = 0.0, [0.0], 0
    rng = np.random.default_rng(0)
    start = time.perf_counter()
    for nq, L, matrix in matrices:
        seconds += time.perf_counter() - start
        unit, column = np.zeros(len(matrix)), rng.integers(len(matrix))
        unit[column] = 1
        errors.append(np.abs(mb.apply(nq, L, transform, unit, threads=1) - matrix[column]).max())
        size += matrix.size
        start = time.perf_counter()
    error = float(np.max(errors))
    _field("brackets", f"{size:,} in {len(errors) - 1} blocks")
    _field("time", f"{seconds:.3f} s ({seconds / max(size, 1) * 1e9:.2f} ns per bracket)")
    _field("instruction set", _simd.active())
    verdict = "ok" if error <= tol else "FAILED"
    _field("accuracy", f"{verdict}: one column per block is within {error:.1e} of a second method")
    return int(verdict != "ok")


def _csv(matrices: Blocks, target: str, overwrite: bool) -> None:
    if target == "-":
        write_csv(sys.stdout.buffer, matrices)
        return
    path = as_path(target)
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        with open(path, "wb") as stream:
            write_csv(stream, matrices)
        return
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} already exists; --overwrite replaces it")
    with atomic_file(path.resolve(), replace=overwrite) as file:
        write_csv(file, matrices)


def _table(args: Namespace) -> int:
    transform, chosen = transform_of(args), selection_of(args)
    size = mb.count(args.nqmax, **chosen)
    csv_on_screen = args.csv == "-" and sys.stdout.isatty()
    long = size > (1e6 if args.csv else 2e7) and not csv_on_screen
    options: dict[str, Any] = dict(
        chosen, tol=args.tol, threads=args.threads, progress=_shows_progress(long)
    )
    if args.output is not None:
        start = time.perf_counter()
        mb.write_table(args.output, args.nqmax, transform, overwrite=args.overwrite, **options)
        _field("brackets", f"{size:,} ({format_bytes(8 * size)}) in {args.output}")
        _field("time", f"{time.perf_counter() - start:.3f} s")
        return 0
    matrices = mb.blocks(args.nqmax, transform, copy=False, **options)
    if args.csv is not None:
        _csv(matrices, args.csv, args.overwrite)
        return 0
    status = _time_and_check(matrices, transform, args.tol)
    _field("threads", args.threads or default_threads())
    return status


def _check(args: Namespace) -> int:
    transform = transform_of(args, mb.Transform.from_masses(1, 1, order="rel-cm"))
    progress = _shows_progress(mb.count(args.nqmax) > 1e7)
    outcomes = paper_tests(int(args.nqmax), transform, args.method, progress)
    print(f"{args.method} method, up to {int(args.nqmax)} quanta, {transform}")
    for name, value, limit in outcomes:
        print(f"{'ok' if value <= limit else 'FAILED':<7}{name}: {value:.1e} (limit {limit:.0e})")
    return int(not all(value <= limit for _, value, limit in outcomes))


def _info(args: Namespace) -> int:
    if args.verify and args.path is None:
        raise ValueError("--verify needs a stored table DIR")
    if args.nqmax is None and (args.L is not None or args.parity):
        raise ValueError("--L and --parity need --nqmax")
    if args.path is not None:
        table = mb.Table.load(args.path, verify=args.verify)
        _field("format version", VERSION)
        _field("nqmax", table.nqmax)
        _field("L", ", ".join(map(str, table.L)))
        _field("parity", {None: "both", 1: "even", -1: "odd"}[table.parity])
        _field("transformation", table.transform)
        _field("tol", table.tol)
        _field("brackets", f"{table.size:,} ({format_bytes(table.nbytes)})")
        _field("checksums", "ok" if args.verify else "not compared (--verify does)")
    elif args.nqmax is not None:
        files = parts(*selection(args.nqmax, **selection_of(args)))
        size = sum(count for _, _, count in files)
        dim = max((block_dim(top, L) for L, top, _ in files), default=0)
        _field("brackets", f"{size:,}")
        _field("size", f"{format_bytes(8 * size)} in {len(files)} files")
        _field("largest block", f"{dim:,} states, {format_bytes(8 * dim * dim)}")
        _field("memory available", format_bytes(available()))
    else:
        mb.show_config()
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    args = build_parser().parse_args(argv)
    command = {"bracket": _bracket, "table": _table, "check": _check, "info": _info}[args.command]
    try:
        status = command(args)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        status, message = 130, "interrupted"
    except BrokenPipeError:
        status, message = 0, ""
    except (ValueError, TypeError, OverflowError, MemoryError, OSError) as error:
        status, message = 1, f"error: {str(error) or type(error).__name__}"
    if message:
        print(f"moshbrac: {message}", file=sys.stderr)
    try:
        sys.stdout.flush()
    except OSError:
        # Or Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status
