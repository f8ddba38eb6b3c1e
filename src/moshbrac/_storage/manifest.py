"""The manifest of a stored table. docs/storage.md describes it."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from moshbrac._base.indexing import part_quanta
from moshbrac._base.spec import Part, Spec
from moshbrac._base.transform import Transform

NAME = "manifest.json"
FORMAT = "moshbrac-table"
PLAIN_VERSION, COMPACT_VERSION = 1, 2
HEADER_BYTES = 128  # of each .npy file


def files_of(spec: Spec) -> dict[str, Part]:
    """Map the name of each of a table's files to its part."""
    return {f"L{part.L:03d}_{'odd' if part.top % 2 else 'even'}.npy": part for part in spec.parts()}


def checksum(file: BinaryIO) -> str:
    """Return the SHA-256 of a whole open file."""
    digest = hashlib.sha256()
    file.seek(0)
    while chunk := file.read(1 << 22):
        digest.update(chunk)
    return digest.hexdigest()


class Manifest(NamedTuple):
    """What a directory holds: the table's parameters, and the checksum of each finished file."""

    spec: Spec
    checksums: dict[str, str]

    def missing(self) -> list[str]:
        """List the files that are not finished."""
        return [name for name in files_of(self.spec) if name not in self.checksums]

    def document(self) -> dict[str, Any]:
        """Return the JSON document."""
        nqmax, momenta, parity, transform, tol, compact = self.spec
        body = {
            "format": FORMAT,
            "version": COMPACT_VERSION if compact else PLAIN_VERSION,
            "complete": not self.missing(),
            "nqmax": nqmax,
            "L": list(range(nqmax + 1) if momenta is None else momenta),
            "parity": parity,
            "cos": transform.cos,
            "sin": transform.sin,
            "tol": tol,
            **({"equal_masses": self.spec.has_equal_masses()} if compact else {}),
            "files": [
                {
                    "name": name,
                    "L": part.L,
                    "nq": list(part_quanta(part.top, part.L)),
                    "size": part.stored,
                    "sha256": self.checksums.get(name),
                }
                for name, part in files_of(self.spec).items()
            ],
        }
        # A changed sign of cos would otherwise pass every other check.
        canonical = json.dumps(body, sort_keys=True, separators=(",", ":"))
        return {**body, "sha256": hashlib.sha256(canonical.encode()).hexdigest()}

    def text(self) -> bytes:
        """Return the contents of the file."""
        return json.dumps(self.document(), indent=1).encode() + b"\n"

    @classmethod
    def read(cls, directory: Path) -> "Manifest":
        """Read and validate a manifest, of a complete table or not."""
        path = directory / NAME
        if not path.is_file():
            raise FileNotFoundError(f"{directory} is no stored table: {path} does not exist")
        try:
            document = json.loads(path.read_bytes())
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{path} is damaged: it is not valid JSON ({error})") from None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise ValueError(f"{path} is not the manifest of a moshbrac table")
        version = document.get("version")
        if isinstance(version, int) and version > COMPACT_VERSION:
            raise ValueError(
                f"{path} has format version {version}, newer than version {COMPACT_VERSION} "
                "that this moshbrac reads; upgrade moshbrac"
            )
        try:
            return cls._parse(document)
        except KeyError as error:
            raise ValueError(f"{path} is damaged: the field {error} is missing") from None
        except (TypeError, ValueError) as error:
            raise ValueError(f"{path} is damaged: {error}") from None

    @classmethod
    def progress_in(cls, directory: Path, spec: Spec) -> "Manifest":
        """Return what a directory has finished of this table."""
        with suppress(OSError, ValueError):
            if (manifest := cls.read(directory)).spec == spec:
                return manifest
        return cls(spec, {})

    @classmethod
    def _parse(cls, document: dict[str, Any]) -> "Manifest":
        transform = Transform(document["cos"], document["sin"])
        spec = Spec.checked(
            document["nqmax"],
            transform,
            document["L"],
            document["parity"],
            document["tol"],
            document["version"] == COMPACT_VERSION,
        )
        checksums = {
            entry["name"]: entry["sha256"]
            for entry in document["files"]
            if entry["sha256"] is not None
        }
        manifest = cls(spec, checksums)
        for field, value in manifest.document().items():
            if document[field] != value:
                raise ValueError(f"the field {field!r} does not agree with the others")
        return manifest
