"""Arrays that are refused when they would not fit."""

import math
import mmap
import sys
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.limits import available, fits

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

_HUGE_PAGE_CELLS = 1 << 18  # 2 MB


def format_bytes(size: float) -> str:
    """Spell a number of bytes in decimal units."""
    for unit in ("B", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} PB"


def slices(count: int, weight: int = 1) -> Iterator[slice]:
    """Split `count` items of `weight` cells into slices, between which Ctrl-C is noticed."""
    length = max(1, (1 << 22) // max(weight, 1))
    for first in range(0, count, length):
        yield slice(first, first + length)


def product_slices(count: int, right: Array) -> Iterator[slice]:
    """Split the rows of a product with `right`, because one matrix product is deaf to Ctrl-C."""
    return slices(count, right.size // 1000)


def product(left: Array, right: Array) -> Array:
    """Multiply two matrices, and hear Ctrl-C meanwhile."""
    result = np.empty((len(left), right.shape[1]))
    for rows in product_slices(len(left), right):
        np.matmul(left[rows], right, out=result[rows])
    return result


def require(size: float, what: str, advice: str) -> None:
    """Raise MemoryError unless `size` more bytes fit."""
    if not fits(size):
        raise MemoryError(
            f"{what} needs {format_bytes(size)} but {format_bytes(available())} of memory is "
            f"available; {advice}"
        )


def allocate(shape: tuple[int, ...], what: str, advice: str, sparse: bool = False) -> Array:
    """Return an uninitialised array or, if sparse, Fortran-ordered zeros that are not resident."""
    size = 8 * math.prod(shape)
    require(size, what, advice)
    try:
        if not sparse:
            return np.empty(shape)
        if sys.platform != "linux" or size < 1 << 22:
            return np.zeros(shape, order="F")
        # From this size on NumPy asks for huge pages, and one bracket would bring in 2 MB.
        pages = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
    except (MemoryError, OSError):
        raise MemoryError(
            f"{what} needs {format_bytes(size)}, which the system refused; {advice}"
        ) from None
    with suppress(OSError):  # a kernel without huge pages
        pages.madvise(mmap.MADV_NOHUGEPAGE)
    return np.ndarray(shape, buffer=pages, order="F")


def allocate_whole_pages(count: int, what: str, advice: str) -> Array:
    """Return many uninitialised cells, in whole huge pages, which are far cheaper to touch."""
    cells = allocate((count + 2 * _HUGE_PAGE_CELLS,), what, advice)
    first = -(cells.__array_interface__["data"][0] // cells.itemsize) % _HUGE_PAGE_CELLS
    return cells[first : first + count]
