"""Files that appear whole or not at all."""

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

StrPath = str | os.PathLike[str]

_DRAFT = re.compile(r"\..+\.moshbrac-[0-9a-f]{32}\.tmp")


def as_path(path: StrPath) -> Path:
    """Return the `path` argument as an absolute path, which workers elsewhere can use."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
    if not os.fspath(path):
        raise ValueError("path must not be empty")
    return Path(os.fsdecode(path)).absolute()


def is_draft(path: Path) -> bool:
    """Tell whether a killed `atomic_file` left this file behind."""
    return _DRAFT.fullmatch(path.name) is not None


@contextmanager
def atomic_file(path: Path, *, replace: bool = True) -> Iterator[BinaryIO]:
    """Open a draft for writing and reading, which takes the name `path` once it is on disk."""
    draft = path.with_name(f".{path.name}.moshbrac-{uuid.uuid4().hex}.tmp")
    try:
        with open(draft, "x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if not replace:
            _claim(draft, path)
        else:
            os.replace(draft, path)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(draft)):
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _claim(draft: Path, path: Path) -> None:
    """Rename without replacing; of two processes that try at once, one fails."""
    try:
        os.link(draft, path)
    except OSError:
        if os.path.lexists(path):
            raise FileExistsError(f"{path} already exists") from None
        os.replace(draft, path)  # a file system without hard links
