"""Writing a stored table, part by part, so that it can be resumed and spread over workers."""

import errno
import shutil
import uuid
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, as_completed
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from moshbrac._api.stream import pieces
from moshbrac._base.checks import flag, thread_request
from moshbrac._base.memory import Array, format_bytes, slices
from moshbrac._base.progress import progress_bar
from moshbrac._base.spec import Momenta, Spec
from moshbrac._base.transform import Transform
from moshbrac._storage.files import StrPath, as_path, atomic_file, is_draft
from moshbrac._storage.manifest import HEADER_BYTES, Manifest, checksum, file_name
from moshbrac._storage.reader import map_part


class _Job(NamedTuple):
    """One file to write, unless it is there with the checksum `known`."""

    path: Path
    L: int
    top: int
    size: int
    known: str | None


_Results = Generator[tuple[_Job, str], None, None]


def _store(job: _Job, source: Iterable[tuple[int, Array]]) -> str:
    """Return the file's checksum, first writing it from (offset, values) if it is not intact."""
    if job.known is not None:
        try:
            map_part(job.path, job.size, job.known)
            return job.known
        except ValueError:
            pass
    with atomic_file(job.path) as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (job.size,)}
        np.lib.format.write_array_header_1_0(file, header)
        for offset, values in source:
            file.seek(HEADER_BYTES + 8 * offset)
            for part in slices(values.size):
                file.write(values[part].data)
        return checksum(file)


def _compute(job: _Job, spec: Spec, threads: int, token: str) -> str:
    """Do one job on a worker. The unique token stops Dask from answering with an old result."""
    return _store(job, pieces(spec, job.L, job.top, threads))


def _previous(directory: Path, spec: Spec, overwrite: bool) -> Manifest | None:
    """Return the manifest found in the directory, after making sure that we may write there."""
    if not directory.exists():
        return None
    if not directory.is_dir():
        raise FileExistsError(f"{directory} is a file, but a table is stored as a directory")
    try:
        found = Manifest.read(directory)
    except (FileNotFoundError, ValueError) as error:
        if overwrite or all(map(is_draft, directory.iterdir())):
            return None
        cause = error if isinstance(error, ValueError) else f"{directory} holds other files"
        raise FileExistsError(f"{cause}; choose a new directory or ask to overwrite") from None
    if found.spec != spec and not overwrite:
        changed = ", ".join(
            f"{field} = {old}"
            for field, old, new in zip(Spec._fields, found.spec, spec, strict=True)
            if old != new
        )
        raise FileExistsError(
            f"{directory} holds a different table ({changed}); choose a new directory or ask to "
            "overwrite"
        )
    return found


def _require_space(directory: Path, size: int) -> None:
    free = shutil.disk_usage(next(p for p in (directory, *directory.parents) if p.exists())).free
    if size > free:
        message = f"the table needs {format_bytes(size)} more but {format_bytes(free)} is free"
        raise OSError(errno.ENOSPC, message, str(directory))


def _begin(directory: Path, spec: Spec, overwrite: bool) -> Manifest:
    """Make the directory this table's, and return what it has of it."""
    found = _previous(directory, spec, overwrite)
    manifest = found if found and found.spec == spec else Manifest(spec, {})
    if directory.exists():
        for draft in filter(is_draft, directory.iterdir()):
            draft.unlink(missing_ok=True)
    missing = manifest.missing()
    sizes = {file_name(L, top): 8 * size for L, top, size in spec.parts()}
    _require_space(directory, sum(sizes[name] for name in missing))
    if manifest is not found:
        directory.mkdir(parents=True, exist_ok=True)
        manifest.write(directory, replace=overwrite)
        for L, top, _ in found.spec.parts() if found else []:
            (directory / file_name(L, top)).unlink(missing_ok=True)
    return manifest


def _write(
    path: StrPath,
    spec: Spec,
    overwrite: bool,
    progress: bool,
    run: Callable[[list[_Job]], _Results],
) -> None:
    directory = as_path(path)
    parts = sorted(spec.parts(), key=lambda part: -part[2])
    bar = progress_bar(sum(size for _, _, size in parts), progress)
    manifest = _begin(directory, spec, flag(overwrite, "overwrite"))
    jobs = [
        _Job(directory / file_name(L, top), L, top, size, manifest.checksums.get(file_name(L, top)))
        for L, top, size in parts
    ]
    with bar as advance, closing(run(jobs)) as results:
        for job, digest in results:
            if digest != job.known:
                map_part(job.path, job.size, None)  # a worker may have written to another disk
                manifest.checksums[job.path.name] = digest
                manifest.write(directory)
            advance(job.size)


def save_arrays(path: StrPath, spec: Spec, arrays: list[Array], overwrite: bool) -> None:
    """Store a table that is in memory."""
    held = {(L, top): array for (L, top, _), array in zip(spec.parts(), arrays, strict=True)}

    def run(jobs: list[_Job]) -> _Results:
        for job in jobs:
            yield job, _store(job, [(0, held[job.L, job.top])])

    _write(path, spec, overwrite, False, run)


def write_table(
    path: StrPath,
    nqmax: int,
    transform: Transform,
    *,
    L: Momenta = None,
    parity: int | None = None,
    tol: float = 1e-12,
    executor: Executor | None = None,
    progress: bool = False,
    threads: int | None = None,
    overwrite: bool = False,
) -> None:
    """Compute a table straight to disk, in little memory; `Table.load` opens it.

    Calling it again with the same arguments resumes an interrupted run: files with the right
    checksum are kept, and the others are written.

    Parameters
    ----------
    path : str or os.PathLike
        A new or empty directory, or one that holds this table, whole or in part.
    nqmax, transform, L, parity, tol, progress
        As for `Table`.
    executor : concurrent.futures.Executor, optional
        Gets one task per file, the largest first. Its workers must see `path`.
    threads : int, optional
        Threads per file. The default is 1 with an executor, and otherwise as for `block`.
    overwrite : bool, optional
        Replace a different table at `path`, or write among other files.

    Raises
    ------
    FileExistsError
        If `path` holds anything else and `overwrite` is false.
    OSError
        If the disk is too small or fills up.
    """
    spec, requested = Spec.checked(nqmax, transform, L, parity, tol), thread_request(threads)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "a Dask client gives one with get_executor()"
        )

    def run(jobs: list[_Job]) -> _Results:
        if executor is None:
            for job in jobs:
                yield job, _compute(job, spec, requested, "")
            return
        futures = {}
        try:
            for job in jobs:
                futures[executor.submit(_compute, job, spec, requested or 1, uuid.uuid4().hex)] = (
                    job
                )
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            for future in futures:
                future.cancel()

    _write(path, spec, overwrite, progress, run)
