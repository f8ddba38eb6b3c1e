"""Writing a stored table, part by part, so that it can be resumed and spread over workers."""

import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, as_completed
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from moshbrac._api.stream import pieces
from moshbrac._base.checks import flag, thread_request
from moshbrac._base.files import (
    as_path,
    draft_of,
    errors_naming,
    is_draft,
    require_space,
    synced_file,
)
from moshbrac._base.memory import Array, slices
from moshbrac._base.progress import Advance, progress_bar
from moshbrac._base.spec import Part, Spec
from moshbrac._base.transform import Transform
from moshbrac._base.types import AnyPath, Flag, Momenta, Real, Whole
from moshbrac._storage.manifest import HEADER_BYTES, NAME, Manifest, checksum, files_of
from moshbrac._storage.reader import check_file
from moshbrac._storage.staging import Staging


class _Job(NamedTuple):
    """One file to write as `draft`, unless it is at `path` with the checksum `known`."""

    part: Part
    path: Path
    known: str | None
    draft: Path  # unique, which also stops Dask from answering with an old result
    only_check: bool


class _Outcome(NamedTuple):
    intact: bool
    checksum: str = ""  # of the draft, if one was written


_Results = Generator[tuple[_Job, _Outcome], None, None]
_Runner = Callable[[list[_Job]], _Results]


def _store(job: _Job, source: Iterable[tuple[int, Array]]) -> _Outcome:
    """Do one job, given the file's contents as (offset, values)."""
    if job.known is not None:
        with suppress(ValueError):
            check_file(job.path, job.part.stored, job.known)
            return _Outcome(True)
    if job.only_check:
        return _Outcome(False)
    with errors_naming(job.path, job.draft), synced_file(job.draft) as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (job.part.stored,)}
        np.lib.format.write_array_header_1_0(file, header)
        for offset, values in source:
            file.seek(HEADER_BYTES + 8 * offset)
            for part in slices(values.size):
                file.write(values[part].data)
        return _Outcome(False, checksum(file))


def _compute(job: _Job, spec: Spec, threads: int) -> _Outcome:
    return _store(job, pieces(spec, job.part.L, job.part.top, threads))


def _jobs(manifest: Manifest, target: Path, staging: Staging | None) -> list[_Job]:
    """List one job per file, the largest first; without a staging folder they only check."""
    drafts = target if staging is None else staging.folder
    return [
        _Job(
            part, target / name, manifest.checksums.get(name), draft_of(drafts / name), not staging
        )
        for name, part in sorted(files_of(manifest.spec).items(), key=lambda item: -item[1].size)
    ]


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


def _missing_bytes(manifest: Manifest) -> int:
    files = files_of(manifest.spec)
    return sum(8 * files[name].stored for name in manifest.missing())


def _fill(staging: Staging, target: Path, spec: Spec, run: _Runner, advance: Advance) -> None:
    """Finish the table in `target`."""
    manifest = Manifest.progress_in(target, spec)
    require_space(staging.directory, _missing_bytes(manifest), "the table")
    staging.write_manifest(manifest, target)
    with closing(run(_jobs(manifest, target, staging))) as results:
        for job, outcome in results:
            if not outcome.intact:
                check_file(job.draft, job.part.stored, None)  # a worker may see another disk
                os.replace(job.draft, job.path)
                manifest.checksums[job.path.name] = outcome.checksum
                staging.write_manifest(manifest, target)
            advance(job.part.size)


def _write_as(
    staging: Staging, spec: Spec, overwrite: bool, run: _Runner, advance: Advance
) -> None:
    directory = staging.directory
    staging.stop_others(spec)
    found = _previous(directory, spec, overwrite)  # again: only now can nobody change it
    if found.spec == spec if found else not (directory / NAME).exists():
        _fill(staging, directory, spec, run, advance)
    else:
        _fill(staging, staging.folder, spec, run, advance)
        staging.replace_table(files_of(found.spec) if found else [], files_of(spec))


def _write(path: AnyPath, spec: Spec, overwrite: Flag, progress: Flag, run: _Runner) -> None:
    directory, overwrite = as_path(path), flag(overwrite, "overwrite")
    bar = progress_bar(spec.size(), progress)
    found = _previous(directory, spec, overwrite)
    if not (directory.exists() and any(map(is_draft, directory.iterdir()))):
        require_space(directory, _missing_bytes(Manifest.progress_in(directory, spec)), "the table")
    with bar as advance:
        if found and found.spec == spec and not found.missing():
            # A whole table needs no write access, and many processes may confirm it at once.
            with closing(run(_jobs(found, directory, None))) as results:
                if all(outcome.intact for _, outcome in results):
                    advance(spec.size())
                    return
        staging, resumable = Staging(directory), False
        try:
            _write_as(staging, spec, overwrite, run, advance)
        except BaseException as error:
            if isinstance(error, Exception) and staging.was_stopped():
                raise FileExistsError(f"another writer has taken over {directory}") from None
            # Half of a replacement is worth keeping, unless it has filled the disk.
            finished = Manifest.progress_in(staging.folder, spec).checksums
            resumable = bool(finished) and not isinstance(error, OSError)
            raise
        finally:
            if not resumable:
                staging.remove()


def save_arrays(path: AnyPath, spec: Spec, arrays: list[Array], overwrite: Flag) -> None:
    """Store a table that is in memory."""
    held = dict(zip(files_of(spec), arrays, strict=True))

    def run(jobs: list[_Job]) -> _Results:
        for job in jobs:
            yield job, _store(job, [(0, held[job.path.name])])

    _write(path, spec, overwrite, False, run)


def write_table(
    path: AnyPath,
    nqmax: Whole,
    transform: Transform,
    *,
    L: Momenta = None,
    parity: Whole | None = None,
    tol: Real = 1e-12,
    executor: Executor | None = None,
    progress: Flag = False,
    threads: Whole | None = None,
    overwrite: Flag = False,
    compact: Flag = False,
) -> None:
    """Compute a table straight to disk, in little memory; `Table.load` opens it.

    Calling it again with the same arguments resumes an interrupted run: files with the right
    checksum are kept, and the others are written.

    Parameters
    ----------
    path : str or os.PathLike
        A new or empty directory, or one that holds this table, whole or in part.
    nqmax, transform, L, parity, tol, progress, compact
        As for `Table`.
    executor : concurrent.futures.Executor, optional
        Gets one task per file, the largest first. Its workers must see `path`.
    threads : int, optional
        Threads per file. The default is 1 with an executor, and otherwise as for `block`.
    overwrite : bool, optional
        Replace a different table at `path`, or write among other files. The old table stays
        whole until the new one is, so the disk must hold both.

    Raises
    ------
    FileExistsError
        If `path` holds anything else and `overwrite` is false, or if a later call to the same
        `path` has taken over.
    OSError
        If the disk is too small or fills up.
    """
    spec, requested = (
        Spec.checked(nqmax, transform, L, parity, tol, compact),
        thread_request(threads),
    )
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "a Dask client gives one with get_executor()"
        )

    def run(jobs: list[_Job]) -> _Results:
        if executor is None:
            for job in jobs:
                yield job, _compute(job, spec, requested)
            return
        futures = {}
        try:
            for job in jobs:
                futures[executor.submit(_compute, job, spec, requested or 1)] = job
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            for future in futures:
                future.cancel()

    _write(path, spec, overwrite, progress, run)
