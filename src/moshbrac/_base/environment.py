"""Errors in environment variables that are read at import."""

import sys
from pathlib import Path
from typing import NoReturn


def _is_our_command() -> bool:
    # The package is imported before its command can catch anything.
    arguments = getattr(sys, "argv", None) or [""]
    if arguments[0] == "-m":  # Python is still looking for the module
        return sys.orig_argv[-len(arguments)] in ("moshbrac", "-mmoshbrac")
    return Path(arguments[0]).name in ("moshbrac", "moshbrac.exe")


def refuse_setting(message: str) -> NoReturn:
    """Raise ValueError, or end the command ``moshbrac`` with one line."""
    if _is_our_command():
        sys.exit(f"moshbrac: error: {message}")
    raise ValueError(message)
