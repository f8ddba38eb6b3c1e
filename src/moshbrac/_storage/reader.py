"""Opening a stored table."""

import os
from pathlib import Path

from moshbrac._base.files import as_path
from moshbrac._base.memory import Array
from moshbrac._base.spec import Spec
from moshbrac._base.types import AnyPath
from moshbrac._resumable.manifest import NAME
from moshbrac._resumable.npy import mapped
from moshbrac._storage.manifest import TableManifest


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
    manifest = TableManifest.read(directory)
    identity = _identity(directory / NAME)
    manifest.require_complete(directory)
    arrays = [
        mapped(directory / name, file, manifest.checksums[name] if verify else None)
        for name, file in manifest.files().items()
    ]
    # A replacement that was undone leaves the same text, but has moved the file.
    is_same = TableManifest.read(directory).document() == manifest.document()
    if not is_same or _identity(directory / NAME) != identity:
        raise ValueError(f"{directory / NAME} changed while the table was being opened")
    return manifest.spec, arrays
