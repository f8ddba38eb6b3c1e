"""A force in a directory, one file per channel. docs/storage.md describes it."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from moshbrac._base.checks import positive_number, quantum_number
from moshbrac._base.memory import Array
from moshbrac._base.progress import progress_bar
from moshbrac._resumable.manifest import File, Manifest
from moshbrac._resumable.npy import check_file, mapped
from moshbrac._resumable.writer import Job, Outcome, do_job, write_directory
from moshbrac.threebody._basis.channels import Channel, channels_of
from moshbrac.threebody._force.tree import Cost, Node, Report, Source

_LONG_CHANNEL = 1e12  # flop
_ROUNDING = 1e-11  # by which two machines may differ in the numbers of one force


def file_name(channel: Channel) -> str:
    """Name a channel's file."""
    return f"J{channel.two_J:03d}_{'even' if channel.parity > 0 else 'odd'}_T{channel.two_T}.npy"


def _difference(old: Any, new: Any, name: str) -> str:
    """Name the first field in which two pieces of JSON differ by more than rounding."""
    if isinstance(old, dict) and isinstance(new, dict):
        pairs = [(old.get(key), new.get(key), key) for key in {**old, **new}]
    elif isinstance(old, list) and isinstance(new, list) and not all(map(np.isscalar, old + new)):
        pairs = [(*pair, name) for pair in zip(old, new, strict=False)] + [
            (len(old), len(new), name)
        ]
    elif old == new:
        return ""
    else:
        values = [np.atleast_1d(value) for value in (old, new)]
        alike = values[0].shape == values[1].shape and all(x.dtype.kind == "f" for x in values)
        if alike and np.abs(values[0] - values[1]).max() <= _ROUNDING * np.abs(values).max():
            return ""
        return f"it differs in {name}" if isinstance(old, list) else f"{name} = {old}"
    return next(filter(None, (_difference(*pair) for pair in pairs)), "")


class ForceManifest(Manifest):
    """A force's recipe; each channel is a file, noted with its fingerprints."""

    NOUN, NEWEST_VERSION = "force", 1

    def __init__(self, recipe: dict[str, Any], description: str, force: Node | None = None) -> None:
        super().__init__()
        self.recipe, self.description, self._force = recipe, description, force
        self.ramp = tuple(quantum_number(nmax, "nmax") for nmax in recipe["nmax"])
        self._files = {}
        for channel in channels_of(self.ramp):
            nmax = self.ramp[channel.two_J // 2]
            size, flop = channel.size(nmax), force.cost(channel, nmax).flop if force else 0
            self._files[file_name(channel)] = File(channel, (size, size), round(flop) + size)

    def files(self) -> dict[str, File]:
        return self._files

    def fields(self) -> dict[str, Any]:
        return {
            "version": self.NEWEST_VERSION,
            "complete": not self.missing(),
            "description": self.description,
            "recipe": self.recipe,
            "files": [
                {
                    "name": name,
                    **file.part._asdict(),
                    "dimension": file.shape[0],
                    "sha256": self.checksums.get(name),
                    "fingerprints": self.notes.get(name),
                }
                for name, file in self._files.items()
            ],
        }

    def difference(self, found: "ForceManifest") -> str:
        changed = _difference(found.recipe, self.recipe, "")
        for name in found.checksums:
            if self._force and not changed:
                given = self._force.fingerprints(self._files[name].part)
                changed = _difference(found.notes[name], given, f"matrix in {name}")
        return changed

    @classmethod
    def parse(cls, document: dict[str, Any]) -> "ForceManifest":
        manifest = cls(document["recipe"], document["description"])
        manifest.notes = {entry["name"]: entry["fingerprints"] for entry in document["files"]}
        return manifest


def _compute(job: Job, force: Node, progress: object) -> Outcome:
    channel = job.file.part

    def values() -> Iterator[tuple[int, Array]]:
        yield 0, force.checked_matrix(channel, force.nmax_at(channel.two_J), progress).reshape(-1)

    outcome = do_job(job, values())
    return outcome._replace(note=force.fingerprints(channel)) if outcome.checksum else outcome


def store(
    force: Node,
    directory: Path,
    executor: Executor | None,
    overwrite: bool,
    progress: object,
    durable: bool = True,
) -> Node:
    """Compute the channels that a directory lacks, and return the force as it is stored."""
    wanted = ForceManifest(force.recipe(), force.description, force)
    wanted.durable = durable
    bar = progress_bar(sum(file.work for file in wanted.files().values()), progress, "flop")
    for name in wanted.progress_in(directory).missing() if executor is None else ():
        channel = wanted.files()[name].part
        force.require_memory(channel, force.nmax_at(channel.two_J))

    def task(job: Job) -> partial[Outcome]:
        has_own_bar = bool(progress) and executor is None and job.file.work > _LONG_CHANNEL
        return partial(_compute, job, force.only(job.file.part), has_own_bar)

    return _stored(directory, write_directory(directory, wanted, task, executor, overwrite, bar))


def is_stored(force: Node, directory: Path) -> bool:
    """Tell whether a directory holds all of a force."""
    return not ForceManifest(force.recipe(), "", force).progress_in(directory).missing()


class Stored(Source):
    """Files that are read, and checked, when they are asked for."""

    def __init__(self, directory: Path, manifest: ForceManifest) -> None:
        self._directory, self._recipe, self._notes = directory, manifest.recipe, manifest.notes
        self.checksums = manifest.checksums

    def matrix(self, force: Node, channel: Channel, nmax: int, report: Report) -> Array:
        name, whole, size = (
            file_name(channel),
            channel.size(force.nmax_at(channel.two_J)),
            channel.size(nmax),
        )
        values = mapped(
            self._directory / name, File(channel, (whole, whole), 0), self.checksums[name]
        )
        return np.array(values[:size, :size])

    def cost(self, force: Node, channel: Channel, nmax: int) -> Cost:
        whole = channel.size(force.nmax_at(channel.two_J))
        return Cost(500.0 * whole**2, 8.0 * channel.size(nmax) ** 2)

    def recipe(self, force: Node) -> dict[str, Any]:
        return self._recipe

    def fingerprints(self, channel: Channel) -> list[list[float]]:
        return self._notes.get(file_name(channel)) or []


def _stored(directory: Path, manifest: ForceManifest) -> Node:
    hw, hbar2_m = (positive_number(manifest.recipe[name], name) for name in ("hw", "hbar2_m"))
    return Node(hw, hbar2_m, manifest.ramp, manifest.description, Stored(directory, manifest))


def load(directory: Path) -> Node:
    """Open a whole stored force. Only the sizes of its files are checked now."""
    manifest = ForceManifest.read(directory)
    manifest.require_complete(directory)
    for name, file in manifest.files().items():
        check_file(directory / name, file, None)
    return _stored(directory, manifest)
