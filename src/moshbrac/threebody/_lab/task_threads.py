"""Threads for whole tasks, each with one thread of BLAS.

Half of a task's time goes into small products and loops, which BLAS's own threads do not speed
up. Beside those, ours would only contend, so this needs threadpoolctl to turn them off.
"""

import importlib.util
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

MOST_THREADS = 8  # beyond, they mostly wait for the GIL or for the largest task

_own = threading.local()


def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def can_limit_blas() -> bool:
    """Tell whether tasks can run side by side. BLAS's limit can be the whole process's."""
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and importlib.util.find_spec("threadpoolctl") is not None


def raise_if_stopped() -> None:
    """End a task whose write has ended. Only the main thread hears Ctrl-C."""
    if (stopped := getattr(_own, "stopped", None)) and stopped.is_set():
        raise CancelledError


def _start(blas: Any, stopped: threading.Event) -> None:
    _own.stopped = stopped
    if any(library["num_threads"] > 1 for library in blas.info()):  # the limit is per thread
        blas.limit(limits=1)


@contextmanager
def task_threads(count: int) -> Iterator[Executor | None]:
    """Yield an executor whose threads end with the context; None for one thread or unknown BLAS."""
    if count == 1 or not (blas := _blas()).info():
        yield None
        return
    stopped = threading.Event()
    with (
        blas.limit(limits=1),
        ThreadPoolExecutor(count, "moshbrac", _start, (blas, stopped)) as pool,
    ):
        try:
            yield pool
        finally:
            stopped.set()
