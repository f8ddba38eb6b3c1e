"""Paths, and files that appear whole or not at all."""

import errno
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from moshbrac._base.memory import format_bytes
from moshbrac._base.types import AnyPath

_DRAFT = re.compile(r"\..+\.moshbrac-[0-9a-f]{32}\.tmp")


def as_path(path: AnyPath) -> Path:
    """Return the `path` argument as an absolute path, which workers elsewhere can use."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
    if not os.fspath(path):
        raise ValueError("path must not be empty")
    return Path(os.path.expanduser(os.fsdecode(path))).absolute()


def draft_of(path: Path) -> Path:
    """Return a new hidden name beside `path`."""
    return path.with_name(f".{path.name}.moshbrac-{uuid.uuid4().hex}.tmp")


def is_draft(path: Path) -> bool:
    """Tell whether `draft_of` gave this name."""
    return _DRAFT.fullmatch(path.name) is not None


def require_space(directory: Path, size: int, what: str) -> None:
    """Raise OSError if the disk is known to lack `size` free bytes."""
    try:
        usage = shutil.disk_usage(next(p for p in (directory, *directory.parents) if p.exists()))
    except OSError:
        return
    if usage.total > 0 and size > usage.free:  # some FUSE mounts report no blocks at all
        message = f"{what} needs {format_bytes(size)} more but {format_bytes(usage.free)} is free"
        raise OSError(errno.ENOSPC, message, str(directory))


def sync_directory(directory: Path) -> None:
    """Put a directory's names on disk, where the file system allows that."""
    try:
        descriptor = os.open(directory, os.O_RDONLY)
    except PermissionError:  # always, on Windows
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS, errno.EBADF):
            raise
    finally:
        os.close(descriptor)


@contextmanager
def errors_naming(path: Path, draft: Path) -> Iterator[None]:
    """Let errors in writing a draft name the file that the user knows."""
    try:
        yield
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(draft)):
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None


@contextmanager
def synced_file(draft: Path, durable: bool = True) -> Iterator[BinaryIO]:
    """Open a new file for writing and reading. A durable one is on disk when the context ends."""
    with open(draft, "x+b") as file:
        yield file
        file.flush()
        if durable:
            os.fsync(file.fileno())


def require_new(path: Path, overwrite: bool) -> None:
    """Raise FileExistsError if writing would replace a file unasked."""
    if path.is_file() and not overwrite:
        raise FileExistsError(
            f"{path} already exists; choose a new name, or pass overwrite=True or --overwrite"
        )


@contextmanager
def output_file(path: Path, overwrite: bool) -> Iterator[BinaryIO]:
    """Open a draft, which takes the name `path` once it is whole and on disk."""
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        with open(path, "wb") as stream:
            yield stream
        return
    require_new(path, overwrite)
    path = path.resolve()
    draft = draft_of(path)
    try:
        with errors_naming(path, draft):
            with synced_file(draft) as file:
                yield file
            publish(draft, path, overwrite)
    finally:
        draft.unlink(missing_ok=True)


def publish(draft: Path, path: Path, overwrite: bool) -> None:
    """Give a finished draft the name `path`. Its own name may remain."""
    (os.replace if overwrite else _rename_to_new)(draft, path)
    sync_directory(path.parent)


def _rename_to_new(draft: Path, path: Path) -> None:
    """Rename without replacing; of two processes that try at once, one fails."""
    try:
        os.link(draft, path)
    except OSError:
        if os.path.lexists(path):
            raise FileExistsError(f"{path} already exists") from None
        os.replace(draft, path)  # a file system without hard links
