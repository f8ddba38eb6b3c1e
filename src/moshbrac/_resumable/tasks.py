"""Running tasks, in this thread or on an executor, while Ctrl-C is heard."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_WAIT = 0.1  # seconds; on Windows, Ctrl-C does not interrupt a wait for a lock


def result_of(future: Future[Result]) -> Result:
    """Wait for one task."""
    while not wait([future], _WAIT).done:
        pass
    return future.result()


def results_of(
    items: Sequence[Item],
    task: Callable[[Item], Callable[[], Result]],
    executor: Executor | None,
    after: Sequence[int] | None = None,
) -> Generator[tuple[Item, Result], None, None]:
    """Yield each item with the result of its task, as they finish. Closing cancels the rest.

    Tasks start in order, and task i only once the first after[i] results have been taken.
    """
    if executor is None:
        for item in items:
            yield item, task(item)()
        return
    running: dict[Future[Result], int] = {}
    started = 0
    try:
        while running or started < len(items):
            taken = min(running.values(), default=started)
            while started < len(items) and (after is None or after[started] <= taken):
                running[executor.submit(task(items[started]))] = started
                started += 1
            finished = wait(running, _WAIT, FIRST_COMPLETED).done
            for future in sorted(finished, key=running.__getitem__):
                yield items[running.pop(future)], future.result()
    finally:
        for future in running:
            future.cancel()
