"""A file in the NO2B order: the multipoles, the traces over the third orbits, and the rows."""

import itertools
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from moshbrac._base.limits import available
from moshbrac._base.memory import Array
from moshbrac._resumable.manifest import File
from moshbrac._resumable.npy import Values, mapped
from moshbrac._resumable.tasks import results_of
from moshbrac._resumable.writer import Job, Outcome, do_job
from moshbrac.threebody._files.assembly import assemble
from moshbrac.threebody._files.draft import resumed_draft
from moshbrac.threebody._files.formats import Format
from moshbrac.threebody._files.no2b_budget import MemoryModel
from moshbrac.threebody._files.no2b_rows import BinaryRows, Class, Rows
from moshbrac.threebody._files.work import Needs, Run, Shared, WorkManifest, digest, fill_stage
from moshbrac.threebody._force.storage import channel_reader
from moshbrac.threebody._force.tree import Node
from moshbrac.threebody._lab.no2b.blocks import Division
from moshbrac.threebody._lab.no2b.multipoles import Multipoles
from moshbrac.threebody._lab.no2b.trace import Block, Trace
from moshbrac.threebody._lab.task_threads import MOST_THREADS, can_limit_blas, task_threads
from moshbrac.threebody._lab.triples import Triples, TripleSpace

_MEMORY_SHARE = 0.65  # of what is available; the rest serves the system as a cache of our files
_WORK_SHARE = 0.4  # of a binary file, that may lie in work files at once
_SHORT = 1e11  # flop, below which Python's share, which threads cannot speed up, is too large
# In the units of `Needs.flop`, and fitted likewise.
_PER_MULTIPOLE_VALUE = 2500
_PER_SET_UP = 3000  # times the sixth power of the quanta: mostly 6j symbols


def _multipoles_of(force: Node, space: TripleSpace) -> Multipoles:
    return Multipoles(Division(space).states, force.two_J_max(), channel_reader(force))


def _store_multipoles(shared: Shared[Multipoles], job: Job) -> Outcome:
    def values() -> Values:
        yield 0, shared.get().compute(job.file.part)

    return do_job(job, values())


def _mapped_multipoles(folder: Path, files: dict[str, File]) -> list[Array]:
    # Their checksums were made or compared in this run.
    return [mapped(folder / name, file, None) for name, file in files.items()]


def _trace_of(space: TripleSpace, multipoles: Callable[[], list[Array]]) -> tuple[Division, Trace]:
    division = Division(space)
    return division, Trace(division.states, division.pairs, multipoles())


def _store_chunks(
    shared: Shared[tuple[Division, Trace]], format: Format, block_bytes: float, job: Job
) -> Outcome:
    def values() -> Values:
        division, trace = shared.get()
        sizes = division.chunk_sizes(job.file.part)
        starts = dict(zip(sizes, itertools.accumulate(sizes.values(), initial=0), strict=False))
        for block in division.within(job.file.part, block_bytes):
            for chunk, part in trace.chunks(block, format.computed_dtype):
                yield starts[chunk], format.rounded(part)

    return do_job(job, values())


def _name(task: Block) -> str:
    return f"n{task.n}_l{task.l}_j{task.two_j}_{task.shells[0]}-{task.shells[-1]}.npy"


class _Chunks(WorkManifest):
    """The files of the classes that a binary draft lacks. Each class is used once it is whole."""

    def __init__(
        self,
        identity: dict[str, Any],
        classes: dict[Class, dict[str, File]],
        most_bytes: int,
        use: Callable[[Class], None],
    ) -> None:
        files: dict[str, File] = {}
        sizes: list[int] = []
        for own in classes.values():
            # A class waits until enough of the earlier ones have left the disk.
            room = most_bytes - sum(file.nbytes() for file in own.values())
            after = 0
            for earlier in classes.values():
                if sum(sizes[after:]) > max(room, 0):
                    after += len(earlier)
            files |= {name: file._replace(after=after) for name, file in own.items()}
            sizes += [file.nbytes() for file in own.values()]
        super().__init__(identity, files)
        self.awaited = {kind: set(own) for kind, own in classes.items()}
        self._most_bytes = most_bytes
        self._use = use

    def in_order(self) -> list[str]:
        return list(self.files())

    def missing_bytes(self) -> int:
        return min(super().missing_bytes(), self._most_bytes)

    def on_finished(self, path: Path) -> None:
        task = self.files()[path.name].part
        self.awaited[task.l, task.two_j].remove(path.name)
        if not self.awaited[task.l, task.two_j]:
            del self.awaited[task.l, task.two_j]
            self._use((task.l, task.two_j))


class No2bOrder:
    """The stages of one file. `budget` is the memory of this process, or of each worker."""

    def __init__(
        self,
        space: TripleSpace,
        format: Format,
        two_J_max: int,
        threads: int,
        budget: float | None,
        has_executor: bool,
    ) -> None:
        self.triples = Triples(space, no2b=True)
        self._division = division = Division(space)
        self._multipole_files = {}
        for e_alpha in range(division.states.pair_quanta + 1):
            size = division.states.multipole_size(e_alpha)
            file = File(e_alpha, (size,), _PER_MULTIPOLE_VALUE * size)
            self._multipole_files[f"{e_alpha:03d}.npy"] = file

        efforts = {task: division.effort(task) for task in division.tasks}
        self._classes: dict[Class, dict[str, File]] = {}
        # The classes go by l, which puts the largest first.
        for task in sorted(efforts, key=lambda task: (task.l, task.two_j, -efforts[task].flop)):
            size = sum(division.chunk_sizes(task).values())
            file = File(task, (size,), round(efforts[task].flop), format.dtype.str)
            self._classes.setdefault((task.l, task.two_j), {})[_name(task)] = file
        class_bytes = [sum(map(File.nbytes, own.values())) for own in self._classes.values()]
        self._chunk_bytes = sum(class_bytes)
        if not format.is_text:
            file_bytes = format.file_bytes(int(self.triples.row_counts.sum()))
            self._chunk_bytes = max(round(_WORK_SHARE * file_bytes), *class_bytes)

        flop: float = sum(file.work for file in self._multipole_files.values())
        flop += sum(effort.flop for effort in efforts.values())
        if has_executor or flop < _SHORT or not can_limit_blas():
            threads = 1
        scratch = max(effort.scratch_bytes for effort in efforts.values())
        merging = self.triples.nbytes() + max(class_bytes)
        self._budget = MemoryModel(division, two_J_max, scratch, merging).spend(
            _MEMORY_SHARE * available() if budget is None else budget,
            min(threads, MOST_THREADS),
            may_hold_multipoles=not has_executor,
        )
        # Smaller blocks repeat some work, and one thread does the set-up.
        for task in division.tasks:
            if division.operator_bytes(task) > self._budget.block_bytes:
                blocks = division.within(task, self._budget.block_bytes)
                flop += sum(division.effort(block).flop for block in blocks) - efforts[task].flop
        flop += self._budget.threads * _PER_SET_UP * (space.quanta() + 2) ** 6
        work_bytes = self._chunk_bytes
        if not self._budget.multipoles_in_memory:
            work_bytes += sum(map(File.nbytes, self._multipole_files.values()))
        self.needs = Needs(flop, self._budget.threads, self._budget.memory, work_bytes)

    def write(self, run: Run) -> None:
        """Do, or resume, the stages."""
        if run.format.is_text:
            files = {name: file for own in self._classes.values() for name, file in own.items()}
            done = self._trace(run, WorkManifest(run.identity, files))
            rows = self._rows(run, files)
            assemble(
                run,
                self.triples.row_counts,
                lambda first, end: partial(rows.values, np.arange(first, end, dtype=np.intp)),
                done.checksums,
            )
            return
        with resumed_draft(run.path, run.folder, digest(run.identity), run.overwrite) as draft:
            written = BinaryRows(draft, self.triples, run.format.dtype.itemsize)

            def use(kind: Class) -> None:
                written.write(kind, self._rows(run, self._classes[kind]))
                for name in self._classes[kind]:
                    with suppress(OSError):  # they go with the folder at the latest
                        (run.folder / "chunks" / name).unlink()

            lacking = {kind: own for kind, own in self._classes.items() if kind not in written.done}
            wanted = _Chunks(run.identity, lacking, self._chunk_bytes, use)
            if lacking:
                self._trace(run, wanted)
            for kind in wanted.awaited:  # whose files were all there, and have only been checked
                use(kind)

    def _rows(self, run: Run, files: dict[str, File]) -> Rows:
        folder = run.folder / "chunks"
        tasks = {file.part: mapped(folder / name, file, None) for name, file in files.items()}
        return Rows(self._division, self.triples, tasks)

    def _trace(self, run: Run, wanted: WorkManifest) -> WorkManifest:
        """Compute the multipoles, and from them the chunks."""
        with task_threads(self._budget.threads) as pool:
            executor = run.executor or pool
            multipoles = self._multipoles(run, executor)
            shared = Shared(run.key("chunks"), partial(_trace_of, self.triples.space, multipoles))
            task = partial(_store_chunks, shared, run.format, self._budget.block_bytes)
            return fill_stage(run, "chunks", wanted, lambda job: partial(task, job), executor)

    def _multipoles(self, run: Run, executor: Executor | None) -> Callable[[], list[Array]]:
        """Compute W^K. Returns a function that gives them, by e_alpha, wherever the tasks run."""
        files = self._multipole_files
        shared = Shared(run.key("W"), partial(_multipoles_of, run.force, self.triples.space))
        if not self._budget.multipoles_in_memory:
            wanted = WorkManifest(run.identity, files)
            task = partial(_store_multipoles, shared)
            fill_stage(run, "multipoles", wanted, lambda job: partial(task, job), executor)
            return partial(_mapped_multipoles, run.folder / "multipoles", files)
        largest_first = sorted(files.values(), key=lambda file: -file.work)
        compute = shared.get().compute
        results = results_of(largest_first, lambda file: partial(compute, file.part), executor)
        by_e_alpha = {}
        with run.bar(sum(file.work for file in largest_first), "flop") as advance, closing(results):
            for file, values in results:
                by_e_alpha[file.part] = values
                advance(file.work)
        return lambda: [by_e_alpha[e_alpha] for e_alpha in range(len(files))]
