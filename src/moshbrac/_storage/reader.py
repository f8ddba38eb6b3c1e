"""Opening a stored table."""

from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.spec import Spec
from moshbrac._storage.files import StrPath, as_path
from moshbrac._storage.manifest import HEADER_BYTES, NAME, Manifest, checksum, file_name


def _has_header(file: BinaryIO, size: int) -> bool:
    try:
        version = np.lib.format.read_magic(file)
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    except Exception:  # NumPy's parser raises many kinds on damaged text
        return False
    return (version, shape, dtype.str, file.tell()) == ((1, 0), (size,), "<f8", HEADER_BYTES)


def map_part(path: Path, size: int, expected: str | None) -> NDArray[np.float64]:
    """Map one file of `size` brackets, and compare its checksum if one is expected."""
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
        return np.asarray(np.memmap(file, np.float64, "r", HEADER_BYTES, (size,)))


def map_table(path: StrPath, verify: bool) -> tuple[Spec, list[NDArray[np.float64]]]:
    """Return a stored table's parameters and one mapped array per part."""
    directory = as_path(path)
    manifest = Manifest.read(directory)
    if missing := manifest.missing():
        more = f" and {len(missing) - 1} more files are" if len(missing) > 1 else " is"
        raise ValueError(
            f"{directory / NAME} describes an incomplete table: {missing[0]}{more} unfinished; "
            "write it again with the same arguments to resume"
        )
    arrays = []
    for L, top, size in manifest.spec.parts():
        name = file_name(L, top)
        arrays.append(
            map_part(directory / name, size, manifest.checksums[name] if verify else None)
        )
    if Manifest.read(directory) != manifest:
        raise ValueError(f"{directory / NAME} changed while the table was being opened")
    return manifest.spec, arrays
