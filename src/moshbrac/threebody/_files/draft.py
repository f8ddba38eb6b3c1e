"""The unfinished file, with a checkpoint that says how far it is."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from moshbrac._base.files import draft_of, errors_naming, is_draft, publish, replace

_CHECKPOINT = "checkpoint.json"


class Draft:
    """An open draft. `state` is what an earlier writer of the same contents last recorded."""

    def __init__(self, file: BinaryIO, path: Path, key: str, state: Any) -> None:
        self.file = file
        self.state = state
        self._path = path
        self._key = key

    def record(self, state: Any) -> None:
        """Write a checkpoint. Its checksums must notice what then fails to reach the disk."""
        self.file.flush()
        checkpoint = self._path.with_name(_CHECKPOINT)
        note = draft_of(checkpoint)
        note.write_text(json.dumps({"key": self._key, "draft": self._path.name, "state": state}))
        replace(note, checkpoint)


def _take_over(path: Path, key: str) -> Any:
    """Rename an earlier draft of the same contents and remove all others: their writers stop."""
    state = None
    with suppress(OSError, ValueError, KeyError, TypeError):
        checkpoint = json.loads(path.with_name(_CHECKPOINT).read_bytes())
        if checkpoint["key"] == key:
            replace(path.with_name(Path(checkpoint["draft"]).name), path)
            state = checkpoint["state"]
    for other in filter(is_draft, list(path.parent.iterdir())):
        if other != path or state is None:
            other.unlink(missing_ok=True)
    return state


@contextmanager
def resumed_draft(target: Path, folder: Path, key: str, overwrite: bool) -> Iterator[Draft]:
    """Open the draft of the contents `key` in `folder`, and move it to `target` at the end."""
    path = draft_of(folder / "file")
    state = _take_over(path, key)
    with errors_naming(target, path):
        with open(path, "x+b" if state is None else "r+b") as file:
            draft = Draft(file, path, key, state)
            if state is not None:
                draft.record(state)  # under its new name
            yield draft
            file.flush()
            os.fsync(file.fileno())
        publish(path, target, overwrite)
