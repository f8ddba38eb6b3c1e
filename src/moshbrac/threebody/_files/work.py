"""What the stages of one write have in common: its arguments, its work files and its set-up."""

import hashlib
import json
import shutil
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from moshbrac._base.caches import registered
from moshbrac._base.progress import Advance, progress_bar
from moshbrac._resumable.manifest import File, Manifest
from moshbrac._resumable.writer import Task, write_directory
from moshbrac.threebody._files.formats import Format
from moshbrac.threebody._force.tree import Node

Built = TypeVar("Built")


def digest(document: object) -> str:
    """Return a name for a piece of JSON."""
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


class Needs(NamedTuple):
    """What an order's stages take in this process."""

    flop: float  # that a large matrix product does on one core in the time of all tasks
    threads: int  # tasks at once; for 1, BLAS has the threads
    memory: float
    work_bytes: int


class Run(NamedTuple):
    """One write, once its Jacobi matrices are stored."""

    path: Path
    folder: Path  # for the work files
    format: Format
    title: str
    force: Node
    identity: dict[str, Any]  # tells this file's values from any other's
    executor: Executor | None
    threads: int
    overwrite: bool
    progress: bool

    def bar(self, total: float, unit: str) -> AbstractContextManager[Advance]:
        """Return a stage's progress bar."""
        return progress_bar(round(total), self.progress, unit)

    def key(self, name: str) -> str:
        """Name something that belongs to this write alone."""
        return digest([name, str(self.folder), self.identity])


class WorkManifest(Manifest):
    """The files of one stage, in the order in which to start them."""

    NOUN = "set-of-elements"
    NEWEST_VERSION = 1
    durable = False

    def __init__(self, identity: dict[str, Any], files: dict[str, File]) -> None:
        super().__init__()
        self._identity = identity
        self._files = files

    def files(self) -> dict[str, File]:
        return self._files

    def fields(self) -> dict[str, Any]:
        files = [{"name": name, "sha256": self.checksums.get(name)} for name in self._files]
        return {"version": self.NEWEST_VERSION, "identity": self._identity, "files": files}

    def difference(self, found: "WorkManifest") -> str:
        return "" if found._identity == self._identity else "another force or space"

    @classmethod
    def parse(cls, document: dict[str, Any]) -> "WorkManifest":
        files = {entry["name"]: File(None, (), 0) for entry in document["files"]}
        return WorkManifest(document["identity"], files)


def fill_stage(
    run: Run, name: str, wanted: WorkManifest, task: Task, executor: Executor | None
) -> WorkManifest:
    """Compute the files that one stage lacks, in a folder of this name."""
    if not wanted.progress_in(run.folder / name).checksums:
        shutil.rmtree(run.folder / name, ignore_errors=True)  # another force's would fill the disk
    bar = run.bar(sum(file.work for file in wanted.files().values()), "flop")
    return write_directory(run.folder / name, wanted, task, executor, True, bar)


class Shared(Generic[Built]):
    """What the tasks of a stage share. It pickles as its recipe, and a process builds it once."""

    def __init__(self, key: str, build: Callable[[], Built]) -> None:
        self._key = key
        self._build = build
        self._lock = threading.Lock()
        self._built: Built | None = None

    def get(self) -> Built:
        """Return it, or wait for the thread that is building it."""
        with self._lock:
            if self._built is None:
                self._built = self._build()
            return self._built

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._key, self._build)


_latest: dict[str, Shared[Any]] = {}  # a worker keeps that of its present stage
registered(_latest.clear)


def _unpickled(key: str, build: Callable[[], Built]) -> Shared[Built]:
    for other in _latest.copy().keys() - {key}:
        _latest.pop(other, None)
    return _latest.setdefault(key, Shared(key, build))
