"""Opening a stored table."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from moshbrac._base.files import as_path
from moshbrac._base.mapping import map_file
from moshbrac._base.memory import Array
from moshbrac._base.spec import Spec
from moshbrac._base.types import AnyPath
from moshbrac._storage.manifest import HEADER_BYTES, NAME, Manifest, checksum, files_of


def _has_header(file: BinaryIO, size: int) -> bool:
    try:
        version = np.lib.format.read_magic(file)
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    except Exception:  # NumPy's parser raises many kinds on damaged text
        return False
    return (version, shape, dtype.str, file.tell()) == ((1, 0), (size,), "<f8", HEADER_BYTES)


@contextmanager
def _checked(path: Path, size: int, expected: str | None) -> Iterator[BinaryIO]:
    if not path.is_file():
        raise ValueError(f"{path} is missing, so the table is incomplete")
    with open(path, "rb") as file:
        length, wanted = file.seek(0, 2), HEADER_BYTES + 8 * size
        if length != wanted:
            cause = "cut short" if length < wanted else "too long"
            raise ValueError(f"{path} is {cause}: its size is {length} bytes, not {wanted}")
        file.seek(0)
        if not _has_header(file, size):
            raise ValueError(f"{path} is damaged: its header is not that of {size} float64 values")
        if expected is not None and checksum(file) != expected:
            raise ValueError(f"{path} is damaged: its checksum is not the manifest's")
        yield file


def check_file(path: Path, size: int, expected: str | None) -> None:
    """Raise ValueError unless a file holds `size` values, and any checksum that is expected."""
    with _checked(path, size, expected):
        pass


def _directory_of(path: AnyPath) -> Path:
    directory, literal = as_path(path), Path(os.fsdecode(path)).absolute()
    # Release 0.1.0 stored "~/name" in a folder called "~".
    return literal if not directory.exists() and literal.exists() else directory


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_ino, status.st_ctime_ns


def map_table(path: AnyPath, verify: bool) -> tuple[Spec, list[Array]]:
    """Return a stored table's parameters and one mapped array per part."""
    directory = _directory_of(path)
    manifest = Manifest.read(directory)
    identity = _identity(directory / NAME)
    if missing := manifest.missing():
        more = f" and {len(missing) - 1} more files are" if len(missing) > 1 else " is"
        raise ValueError(
            f"{directory / NAME} describes an incomplete table: {missing[0]}{more} unfinished; "
            "write it again with the same arguments to resume"
        )
    arrays = []
    for name, part in files_of(manifest.spec).items():
        expected = manifest.checksums[name] if verify else None
        with _checked(directory / name, part.stored, expected) as file:
            pages = map_file(file.fileno(), HEADER_BYTES + 8 * part.stored)
        arrays.append(np.frombuffer(pages, np.float64, offset=HEADER_BYTES))
    # A replacement that was undone leaves the same text, but has moved the file.
    if Manifest.read(directory) != manifest or _identity(directory / NAME) != identity:
        raise ValueError(f"{directory / NAME} changed while the table was being opened")
    return manifest.spec, arrays
