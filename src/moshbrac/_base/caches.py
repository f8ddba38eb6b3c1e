"""The caches that belong to the process, so that `clear_caches` can find them."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_clearers: list[Callable[[], object]] = []


def registered(clear: Callable[[], object]) -> None:
    """Have `clear_all` call this."""
    _clearers.append(clear)


def process_cache(size: int | None) -> Callable[[Function], Function]:
    """Return `functools.lru_cache` of this size, registered."""

    def decorate(function: Function) -> Function:
        cached = lru_cache(size)(function)
        registered(cached.cache_clear)
        return cast(Function, cached)

    return decorate


def clear_all() -> None:
    """Empty them."""
    for clear in _clearers:
        clear()
