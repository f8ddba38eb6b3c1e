"""The optional progress bar."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from moshbrac._base.checks import flag

Advance = Callable[[int], object]


def progress_bar(
    total: int, wanted: object, unit: str = "brackets"
) -> AbstractContextManager[Advance]:
    """Return a context whose value takes each batch of finished units.

    A missing tqdm is reported now, before any work; the bar appears when the context is entered.
    """
    if not flag(wanted, "progress"):
        return nullcontext(lambda count: None)
    try:
        from tqdm.auto import tqdm
    except ImportError:
        raise ImportError("progress=True needs the package tqdm: pip install tqdm") from None
    return _bar(tqdm, total, unit)


@contextmanager
def _bar(tqdm: Any, total: int, unit: str) -> Iterator[Advance]:
    # tqdm's monitor thread would outlive the call.
    unmonitored: Any = type("Bar", (tqdm,), {"monitor_interval": 0})
    # Its default lock comes from multiprocessing, and creating that fixes the start method.
    unmonitored.set_lock(getattr(tqdm, "_lock", None) or threading.RLock())
    with unmonitored(total=total, unit=f" {unit}", unit_scale=True, miniters=1) as bar:
        yield bar.update


def shares_to(advance: Advance, total: int) -> Callable[[float], None]:
    """Return a function that advances by `total` in all, as it hears the share that is done."""
    done = 0

    def report(share: float) -> None:
        nonlocal done
        advance(step := max(round(share * total) - done, 0))
        done += step

    return report
