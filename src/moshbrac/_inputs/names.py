"""The names of forces, however papers and programs spell them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping

_SPELLINGS = [
    (r"\\(text|math)[a-z]*|\\rm", ""),  # LaTeX's fonts
    (r"[-\u2010-\u2015\u2212_/ ()+{}$^\\]", ""),
    ("delta|\N{GREEK SMALL LETTER DELTA}|\N{INCREMENT}", "d"),
    ("nnlo", "n2lo"),
    (r"(?<=\d)p(?=\d)", "."),
]
_SUGGESTIONS = 3
_LEAST_LIKENESS = 0.55  # of difflib's ratio
_LIKENESS_SPREAD = 0.03  # within which several names are equally near


def _plain(name: str) -> str:
    text = unicodedata.normalize("NFKC", name).lower()  # takes raised digits down
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


def is_bare_name(text: str) -> bool:
    """Tell a name, which may hold a slash, from what is written as a path."""
    return re.search(r"^(~|\.{0,2}/|\.{1,2}\\)|[/\\]\.?$", text) is None


class Names:
    """Some names, each with its other spellings."""

    def __init__(self, aliases: Mapping[str, Iterable[str]]) -> None:
        self._names = list(aliases)
        self._by_spelling = {
            _plain(spelling): name
            for name, others in aliases.items()
            for spelling in (name, *others)
        }

    def find(self, spelling: object) -> str | None:
        """Return the name that is meant, if there is one."""
        return self._by_spelling.get(_plain(spelling)) if isinstance(spelling, str) else None

    def hint(self, spelling: object) -> str:
        """Return a question that names the nearest ones, or nothing if none is near."""
        text = _plain(str(spelling)[:100])
        likeness = dict.fromkeys(self._names, 0.0)
        for other, name in self._by_spelling.items():
            # A name that only lacks its end is nearer than one that differs.
            ratio = difflib.SequenceMatcher(None, text, other).ratio()
            likeness[name] = max(
                likeness[name], (1 + ratio) / 2 if other.startswith(text) else ratio
            )
        least = max(_LEAST_LIKENESS, max(likeness.values()) - _LIKENESS_SPREAD)
        nearest = sorted((n for n in likeness if likeness[n] >= least), key=lambda n: -likeness[n])
        return f". Did you mean {' or '.join(nearest[:_SUGGESTIONS])}?" if nearest else ""

    def __str__(self) -> str:
        return ", ".join(self._names)
