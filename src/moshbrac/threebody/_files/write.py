"""Writing a file of three-nucleon elements: the Jacobi matrices, the streams, and their assembly.

Each stage keeps what it has finished in a hidden folder beside the file, until the file is whole.
"""

import hashlib
import json
import shutil
from concurrent.futures import Executor
from contextlib import ExitStack, nullcontext
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from moshbrac._base.files import require_new, require_space
from moshbrac._base.limits import fits
from moshbrac._base.memory import require
from moshbrac._base.progress import progress_bar
from moshbrac._build import VERSION
from moshbrac._resumable.manifest import File, Manifest
from moshbrac._resumable.npy import HEADER_BYTES, Values, opened
from moshbrac._resumable.writer import Job, Outcome, do_job, write_directory
from moshbrac._text.number_text import VALUE_BYTES
from moshbrac._text.pieces import title_line, warn_of_decimals
from moshbrac.threebody._basis.channels import Channel, channels_of
from moshbrac.threebody._basis.nucleon_states import shell_size
from moshbrac.threebody._files.assembly import assemble
from moshbrac.threebody._force import storage
from moshbrac.threebody._force.sources import resized
from moshbrac.threebody._force.tree import Cost, Node, nodes_of
from moshbrac.threebody._lab.amplitudes import Transformation
from moshbrac.threebody._lab.stream_threads import MOST_THREADS, can_limit_blas, stream_threads
from moshbrac.threebody._lab.streams import stream_cost, stream_values
from moshbrac.threebody._lab.triples import Triples, TripleSpace

_ENDINGS = (".me3j", ".me3j.gz", ".stream.bin")
_SHORT = 1.5e11  # flop, below which Python's share, which threads cannot speed up, is too large
_DEFLATED = 0.3  # of the text; less where many values are zero


def ending_of(path: Path, no2b: bool) -> str:
    """Return the ending that gives a file's format."""
    if not (endings := [ending for ending in _ENDINGS if path.name.lower().endswith(ending)]):
        raise ValueError(f"path must end in .me3j, .me3j.gz or .stream.bin, not {path.name!r}")
    if no2b and endings != [".stream.bin"]:
        raise ValueError(
            "no2b needs a path that ends in .stream.bin: imsrg++ would misread a title"
        )
    return endings[0]


def missing_momenta(force: Node, space: TripleSpace) -> str:
    """Say where the force, or a part of it, stops, if the space reaches a larger J."""
    last = min(2 * len(node["nmax"]) - 1 for node in nodes_of(force.recipe()))
    beyond = [Channel(last + 2, parity, two_T) for parity in (1, -1) for two_T in (1, 3)]
    if not any(channel.size(space.quanta()) for channel in beyond):
        return ""
    what = "the force" if last == force.two_J_max() else "a part of the force"
    return f"{what} stops at J = {last}/2, and the space reaches further"


def unfinished_folder(path: Path) -> Path:
    """Return where a write keeps its work."""
    return path.resolve().with_name(f".{path.resolve().name}.unfinished")


class _StreamsManifest(Manifest):
    """The streams of one stored force, space and order. Only the same release resumes them."""

    NOUN, NEWEST_VERSION = "set-of-elements", 1
    durable = False

    def __init__(self, identity: dict[str, Any], files: dict[str, File]) -> None:
        super().__init__()
        self._identity, self._files = identity, files

    def files(self) -> dict[str, File]:
        return self._files

    def fields(self) -> dict[str, Any]:
        files = [{"name": name, "sha256": self.checksums.get(name)} for name in self._files]
        return {"version": self.NEWEST_VERSION, "identity": self._identity, "files": files}

    def difference(self, found: "_StreamsManifest") -> str:
        return "" if found._identity == self._identity else "another force or space"

    @classmethod
    def parse(cls, document: dict[str, Any]) -> "_StreamsManifest":
        return cls(
            document["identity"], {entry["name"]: File(None, (), 0) for entry in document["files"]}
        )


class _Work:
    """What the tasks of one write share. It pickles as a path, and a worker sets it up once."""

    latest: "_Work | None" = None

    def __init__(self, force: Node, space: TripleSpace, no2b: bool, key: str) -> None:
        self._arguments = force, space, no2b, key

    @cached_property
    def _shared(self) -> tuple[Transformation, Triples]:
        force, space, no2b, _ = self._arguments
        triples = Triples(space, no2b)
        return Transformation(force, triples.levels, space.quanta()), triples

    def __call__(self, job: Job) -> Outcome:
        def values() -> Values:
            label, odd = job.file.part
            yield from stream_values(*self._shared, label, odd, job.file.dtype)

        return do_job(job, values())

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled_work, self._arguments


def _unpickled_work(*arguments: Any) -> _Work:
    if (work := _Work.latest) is None or work._arguments[-1] != arguments[-1]:
        _Work.latest = work = _Work(*arguments)
    return work


class Plan:
    """What a file will take, known before any work."""

    def __init__(self, force: Node, space: TripleSpace, path: Path, no2b: bool) -> None:
        self._path, self._ending, self._space = path, ending_of(path, no2b), space
        self._force = resized(force, (space.quanta(),) * (space.quanta() + 2))
        self.triples = triples = Triples(space, no2b)
        self.is_text = self._ending != ".stream.bin"
        self._title = title_line(
            "; ".join(filter(None, [str(space), missing_momenta(force, space), str(force)]))
        )
        self._files, costs = {}, []
        for (label, odd), size in triples.streams().items():
            costs.append(stream_cost(triples, label, odd, force.two_J_max()))
            name, dtype = (
                f"{label:03d}_{'odd' if odd else 'even'}.npy",
                "<f8" if self.is_text else "<f4",
            )
            self._files[name] = File((label, odd), (size,), round(costs[-1].flop), dtype)
        self.values = sum(file.shape[0] for file in self._files.values())
        text = self.values * (VALUE_BYTES + 0.1)
        self.file_bytes = {".me3j": text, ".me3j.gz": _DEFLATED * text}.get(
            self._ending, 4 * self.values
        )
        channels = channels_of(self._force.ramp)
        jacobi_bytes = sum(8 * channel.size(space.quanta()) ** 2 for channel in channels)
        self.work_bytes = jacobi_bytes + sum(file.nbytes() for file in self._files.values())
        jacobi = [self._force.cost(channel, space.quanta()) for channel in channels]
        bases = sum(
            24 * shell_size(nq, J, T) ** 2
            for J, parity, T in channels
            for nq in range(parity < 0, space.quanta() + 1, 2)
        )
        shared = jacobi_bytes + bases + 8 * triples.counts.size + 40 * space.quanta() ** 5.5
        memory = max(
            [shared + max(cost.memory for cost in costs), *(cost.memory for cost in jacobi)]
        )
        largest_first = sorted((cost.memory for cost in costs), reverse=True)
        self._memory_by_threads = shared + np.cumsum(largest_first[:MOST_THREADS])
        per_value = {".me3j": 1500, ".me3j.gz": 7000}.get(self._ending, 500)
        self.cost = Cost(
            sum(cost.flop for cost in costs + jacobi) + per_value * self.values, memory
        )

    def streams_at_once(self, threads: int) -> int:
        """Return how many to compute side by side; for 1, BLAS has the threads."""
        if not can_limit_blas() or sum(file.work for file in self._files.values()) < _SHORT:
            return 1
        count = sum(fits(2 * size) for size in self._memory_by_threads[:threads].tolist())
        return count if count >= min(threads, 4) else 1

    def memory(self, threads: int) -> float:
        """Estimate the bytes that a write without an executor takes."""
        return max(
            self.cost.memory, float(self._memory_by_threads[self.streams_at_once(threads) - 1])
        )

    def require_room(self, in_this_process: bool) -> None:
        """Raise OSError or MemoryError if the work cannot succeed."""
        folder = unfinished_folder(self._path)
        if not folder.parent.is_dir():
            raise FileNotFoundError(f"cannot write {self._path}: its folder does not exist")
        present = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
        require_space(
            folder,
            round(self.file_bytes + self.work_bytes) - present,
            "the file, with its work files,",
        )
        if in_this_process:
            require(
                self.cost.memory, f"computing {self.values:,} values", "lower e3max, or use no2b"
            )

    def write(
        self, executor: Executor | None, threads: int, overwrite: bool, progress: object
    ) -> None:
        """Do, or resume, all stages."""
        bars = [
            progress_bar(total, progress, unit)
            for total, unit in (
                (sum(f.work for f in self._files.values()), "flop"),
                (self.values, "values"),
            )
        ]
        require_new(self._path, overwrite)
        if self._path.exists() and not self._path.is_file():
            raise FileExistsError(f"{self._path} exists and is no plain file")
        self.require_room(executor is None)
        if self.is_text:
            warn_of_decimals(self._force.hw)
        folder = unfinished_folder(self._path)
        stored = storage.store(
            self._force, folder / "force", executor, True, progress, durable=False
        )
        assert isinstance(stored.source, storage.Stored)
        identity = {
            "release": VERSION,
            "force": stored.source.checksums,
            "space": list(self._space),
            "no2b": self.triples.no2b,
            "text": self.is_text,
        }
        work = _Work(stored, self._space, self.triples.no2b, _digest([str(folder), identity]))
        wanted = _StreamsManifest(identity, self._files)
        if not wanted.progress_in(
            folder / "streams"
        ).checksums:  # another force's would fill the disk
            shutil.rmtree(folder / "streams", ignore_errors=True)
        count = 1 if executor else self.streams_at_once(threads)
        with stream_threads(count) if count > 1 else nullcontext(executor) as pool:
            done = write_directory(
                folder / "streams", wanted, lambda job: partial(work, job), pool, True, bars[0]
            )
        with ExitStack() as stack:
            streams = {}
            for name, file in self._files.items():
                streams[file.part] = stack.enter_context(
                    opened(folder / "streams" / name, file, done.checksums[name])
                )
                streams[file.part].seek(HEADER_BYTES)
            title, gzipped = self._title if self.is_text else None, self._ending.endswith(".gz")
            assemble(
                self._path.resolve(),
                folder,
                self.triples,
                streams,
                _digest(done.checksums),
                title,
                gzipped,
                threads,
                overwrite,
                stack.enter_context(bars[1]),
            )
        shutil.rmtree(folder, ignore_errors=True)


def _digest(document: object) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()
