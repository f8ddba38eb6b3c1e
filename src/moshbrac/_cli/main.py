"""Runs a subcommand, and turns its exceptions into one line and an exit status."""

import errno
import os
import platform
import sys
import warnings
from collections.abc import Sequence

from moshbrac._base.environment import default_threads
from moshbrac._cli import bracket, check, info, me3j, table, threebody, twobody
from moshbrac._cli.grammar import build_parser

COMMANDS = {
    "bracket": bracket.run,
    "table": table.run,
    "twobody": twobody.run,
    "threebody": threebody.run,
    "me3j": me3j.run,
    "check": check.run,
    "info": info.run,
}


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"moshbrac: warning: {message}", file=sys.stderr)


def _is_closed_pipe(error: Exception) -> bool:
    if isinstance(error, OSError) and platform.system() == "Windows" and error.filename is None:
        return error.errno in (errno.EINVAL, errno.EPIPE)
    return isinstance(error, BrokenPipeError)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    args = build_parser().parse_args(argv)
    try:
        default_threads()  # a bad MOSHBRAC_NUM_THREADS is reported before any work
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = COMMANDS[args.command](args)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        status, message = 130, "interrupted"
    except (ValueError, TypeError, OverflowError, MemoryError, OSError, ImportError) as error:
        status, message = 1, f"error: {str(error) or type(error).__name__}"
        if _is_closed_pipe(error):
            status, message = 0, ""
    if message:
        print(f"moshbrac: {message}", file=sys.stderr)
    try:
        sys.stdout.flush()
    except OSError:
        # Or Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return status
