"""The manifest of a stored table. docs/storage.md describes it."""

from typing import Any

from moshbrac._base.indexing import part_quanta
from moshbrac._base.spec import Spec
from moshbrac._base.transform import Transform
from moshbrac._resumable.manifest import File, Manifest

PLAIN_VERSION, COMPACT_VERSION = 1, 2


class TableManifest(Manifest):
    """A table's parameters; each of its parts is a file."""

    NOUN, NEWEST_VERSION = "table", COMPACT_VERSION

    def __init__(self, spec: Spec) -> None:
        super().__init__()
        self.spec = spec

    def files(self) -> dict[str, File]:
        return {
            f"L{part.L:03d}_{'odd' if part.top % 2 else 'even'}.npy": File(
                part, (part.stored,), part.size
            )
            for part in self.spec.parts()
        }

    def fields(self) -> dict[str, Any]:
        nqmax, momenta, parity, transform, tol, compact = self.spec
        return {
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
                for name, (part, *_) in self.files().items()
            ],
        }

    def difference(self, found: "TableManifest") -> str:
        return ", ".join(
            f"{field} = {old}"
            for field, old, new in zip(Spec._fields, found.spec, self.spec, strict=True)
            if old != new
        )

    @classmethod
    def parse(cls, document: dict[str, Any]) -> "TableManifest":
        transform = Transform(document["cos"], document["sin"])
        options = document["L"], document["parity"], document["tol"]
        is_compact = document["version"] == COMPACT_VERSION
        return cls(Spec.checked(document["nqmax"], transform, *options, is_compact))
