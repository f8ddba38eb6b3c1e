"""What a directory is to hold, and which of its files are finished."""

import copy
import hashlib
import json
import math
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, TypeVar

from moshbrac._base.files import patiently

NAME = "manifest.json"
Kind = TypeVar("Kind", bound="Manifest")


class File(NamedTuple):
    """One .npy file."""

    part: Any  # what it holds, for the function that computes it
    shape: tuple[int, ...]
    work: int  # its share of the time
    dtype: str = "<f8"
    after: int = 0  # how many of the first files in `Manifest.in_order` must be finished before it

    def nbytes(self) -> int:
        """Count the bytes after the header."""
        return math.prod(self.shape) * int(self.dtype[2:])


class Manifest(ABC):
    """The parameters of one kind of directory, with the checksum of each finished file."""

    NOUN: ClassVar[str]
    NEWEST_VERSION: ClassVar[int]
    durable = True  # false for work files: their checksums are compared before any use

    def __init__(self) -> None:
        self.checksums: dict[str, str] = {}
        self.notes: dict[str, Any] = {}  # what the workers have reported of their files

    @abstractmethod
    def files(self) -> dict[str, File]:
        """Describe all files, by name."""

    @abstractmethod
    def fields(self) -> dict[str, Any]:
        """Return the JSON fields other than the format's name and the checksum."""

    @abstractmethod
    def difference(self: Kind, found: Kind) -> str:
        """Say what another manifest has that differs from this one, or nothing."""

    @classmethod
    @abstractmethod
    def parse(cls: type[Kind], document: dict[str, Any]) -> Kind:
        """Return the manifest that a document's parameters describe, without its progress."""

    def missing(self) -> list[str]:
        """List the files that are not finished."""
        return [name for name in self.files() if name not in self.checksums]

    def missing_bytes(self) -> int:
        """Count the bytes that finishing takes on disk."""
        files = self.files()
        return sum(files[name].nbytes() for name in self.missing())

    def in_order(self) -> list[str]:
        """List the files in the order in which they are started: the most work first."""
        files = self.files()
        return sorted(files, key=lambda name: -files[name].work)

    def on_finished(self, path: Path) -> None:  # noqa: B027
        """Hear that a file is in place and intact."""

    def document(self) -> dict[str, Any]:
        """Return the JSON document."""
        body = {"format": f"moshbrac-{self.NOUN}", **self.fields()}
        # A changed sign would otherwise pass every other check.
        canonical = json.dumps(body, sort_keys=True, separators=(",", ":"))
        return {**body, "sha256": hashlib.sha256(canonical.encode()).hexdigest()}

    def text(self) -> bytes:
        """Return the contents of the file."""
        return json.dumps(self.document(), indent=1).encode() + b"\n"

    @classmethod
    def read(cls: type[Kind], directory: Path) -> Kind:
        """Read and validate a manifest, complete or not."""
        path = directory / NAME
        if not path.is_file():
            raise FileNotFoundError(f"{directory} is no stored {cls.NOUN}: {path} does not exist")
        try:
            document = json.loads(patiently(path.read_bytes))
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{path} is damaged: it is not valid JSON ({error})") from None
        if not isinstance(document, dict) or document.get("format") != f"moshbrac-{cls.NOUN}":
            raise ValueError(f"{path} is not the manifest of a moshbrac {cls.NOUN}")
        version = document.get("version")
        if isinstance(version, int) and version > cls.NEWEST_VERSION:
            raise ValueError(
                f"{path} has format version {version}, newer than version {cls.NEWEST_VERSION} "
                "that this moshbrac reads; upgrade moshbrac"
            )
        try:
            manifest = cls.parse(document)
            for entry in document["files"]:
                if entry["sha256"] is not None:
                    manifest.checksums[entry["name"]] = entry["sha256"]
            for field, value in manifest.document().items():
                if document[field] != value:
                    raise ValueError(f"the field {field!r} does not agree with the others")
        except KeyError as error:
            raise ValueError(f"{path} is damaged: the field {error} is missing") from None
        except (TypeError, ValueError) as error:
            raise ValueError(f"{path} is damaged: {error}") from None
        return manifest

    def require_complete(self, directory: Path) -> None:
        """Raise ValueError if a file is unfinished."""
        if missing := self.missing():
            more = f" and {len(missing) - 1} more files are" if len(missing) > 1 else " is"
            raise ValueError(
                f"{directory / NAME} describes an incomplete {self.NOUN}: {missing[0]}{more} "
                "unfinished; write it again with the same arguments to resume"
            )

    def progress_in(self: Kind, directory: Path) -> Kind:
        """Return a copy with what a directory has finished of these contents."""
        found = None
        with suppress(OSError, ValueError):
            found = self.read(directory)
        return self.with_progress_of(None if found is None or self.difference(found) else found)

    def with_progress_of(self: Kind, other: "Manifest | None") -> Kind:
        """Return a copy with another's finished files, or with none."""
        result = copy.copy(self)
        result.checksums, result.notes = (other.checksums, other.notes) if other else ({}, {})
        return result
