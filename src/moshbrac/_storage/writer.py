"""Writing a stored table, part by part."""

from concurrent.futures import Executor
from functools import partial

from moshbrac._api.stream import pieces
from moshbrac._base.checks import flag, thread_request
from moshbrac._base.files import as_path
from moshbrac._base.memory import Array
from moshbrac._base.progress import progress_bar
from moshbrac._base.spec import Spec
from moshbrac._base.transform import Transform
from moshbrac._base.types import AnyPath, Flag, Momenta, Real, Whole
from moshbrac._resumable.writer import Job, Outcome, Task, checked_executor, do_job, write_directory
from moshbrac._storage.manifest import TableManifest


def _compute(job: Job, spec: Spec, threads: int) -> Outcome:
    return do_job(job, pieces(spec, job.file.part.L, job.file.part.top, threads))


def _write(
    path: AnyPath,
    spec: Spec,
    task: Task,
    executor: Executor | None,
    overwrite: Flag,
    progress: Flag,
) -> None:
    directory, overwrite = as_path(path), flag(overwrite, "overwrite")
    bar = progress_bar(spec.size(), progress)
    write_directory(directory, TableManifest(spec), task, executor, overwrite, bar)


def save_arrays(path: AnyPath, spec: Spec, arrays: list[Array], overwrite: Flag) -> None:
    """Store a table that is in memory."""
    held = dict(zip(TableManifest(spec).files(), arrays, strict=True))
    _write(
        path,
        spec,
        lambda job: partial(do_job, job, [(0, held[job.path.name])]),
        None,
        overwrite,
        False,
    )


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

    Examples
    --------
    >>> import moshbrac as mb
    >>> t = mb.Transform.from_masses(1, 1, order="rel-cm")
    >>> mb.write_table("brackets", 8, t)
    >>> mb.Table.load("brackets").nqmax
    8
    """
    spec, requested = (
        Spec.checked(nqmax, transform, L, parity, tol, compact),
        thread_request(threads),
    )
    if checked_executor(executor) is not None:
        requested = requested or 1
    _write(
        path,
        spec,
        lambda job: partial(_compute, job, spec, requested),
        executor,
        overwrite,
        progress,
    )
