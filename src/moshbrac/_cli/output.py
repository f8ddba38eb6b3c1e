"""What the subcommands show."""

import importlib.util
import sys


def field(name: str, value: object) -> None:
    """Print one line of a report."""
    print(f"{name + ':':<18}{value}", flush=True)


def shows_progress(long: bool) -> bool:
    """Tell whether work that is long, or not, gets a progress bar."""
    return long and sys.stderr.isatty() and importlib.util.find_spec("tqdm") is not None
