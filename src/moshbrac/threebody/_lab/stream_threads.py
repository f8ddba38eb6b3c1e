"""Threads for whole streams, each with one thread of BLAS.

Half of a stream's time goes into small products and loops, which BLAS's own threads do not speed
up. Beside those, ours would only contend, so this needs threadpoolctl to turn them off.
"""

import importlib.util
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

MOST_THREADS = 8  # the largest stream is about an eighth of the work

_own = threading.local()


def can_limit_blas() -> bool:
    """Tell whether `stream_threads` may be used. BLAS's limit can be the whole process's."""
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and importlib.util.find_spec("threadpoolctl") is not None


def raise_if_stopped() -> None:
    """End a stream whose write has ended. Only the main thread hears Ctrl-C."""
    if (stopped := getattr(_own, "stopped", None)) and stopped.is_set():
        raise CancelledError


def _start(blas: Any, stopped: threading.Event) -> None:
    _own.stopped = stopped
    if any(library["num_threads"] > 1 for library in blas.info()):  # the limit is per thread
        blas.limit(limits=1)


@contextmanager
def stream_threads(count: int) -> Iterator[Executor | None]:
    """Yield an executor whose threads end with the context; None if BLAS is not known."""
    from threadpoolctl import ThreadpoolController

    blas, stopped = ThreadpoolController().select(user_api="blas"), threading.Event()
    if not blas.info():
        yield None
        return
    with (
        blas.limit(limits=1),
        ThreadPoolExecutor(count, "moshbrac", _start, (blas, stopped)) as pool,
    ):
        try:
            yield pool
        finally:
            stopped.set()
