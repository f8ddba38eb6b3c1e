"""The named sets of constants. docs/forces.md gives their sources."""

import re
from typing import Any, NamedTuple

from moshbrac.threebody._force.chiral.source import HBAR_C_OF_FITS, Parameters


class NamedSet(NamedTuple):
    """`lam` is that of the evolved pair force to which an unevolved set was fitted, if it was."""

    name: str
    parameters: Parameters
    lam: float | None = None


_EM, _DELTA, _TWO_PER_FM = (
    (-0.81, -3.2, 5.4),
    (-0.74, -3.622246, 2.446123),
    (None, 2 * HBAR_C_OF_FITS, 4),
)
SETS = [
    NamedSet("EM1.8/2.0", Parameters(*_EM, 1.264, -0.120, *_TWO_PER_FM), 1.8),
    NamedSet("EM2.0/2.0", Parameters(*_EM, 1.271, -0.131, *_TWO_PER_FM), 2.0),
    NamedSet("EM2.2/2.0", Parameters(*_EM, 1.214, -0.137, *_TWO_PER_FM), 2.2),
    NamedSet("PWA2.0/2.0", Parameters(-0.76, -4.78, 3.96, -3.007, -0.686, *_TWO_PER_FM), 2.0),
    NamedSet(
        "N2LOsat",
        Parameters(-1.12152120, -3.92500586, 3.76568716, 0.81680589, -0.03957471, None, 450.0, 3),
    ),
    NamedSet("DN2LOGO394", Parameters(*_DELTA, 0.081, -0.002, None, 394.0, 4)),
    NamedSet("DN2LOGO450", Parameters(*_DELTA, -0.454, -0.186, None, 450.0, 3)),
    NamedSet("3NF400", Parameters(*_EM, -0.2, 0.098, 400.0, None, 2)),
    NamedSet("3NF500", Parameters(*_EM, 0.83, -0.052, 500.0, None, 2)),
    NamedSet("N3LO-lnl", Parameters(*_EM, 0.7, -0.06, 650.0, 500.0, 2)),
    NamedSet("N4LO-lnl", Parameters(-0.73, -3.38, 1.69, -1.8, -0.31, 650.0, 500.0, 2)),
]
NAMES = ", ".join(item.name for item in SETS)


def find_set(name: str) -> NamedSet | None:
    """Return the set of a name, whatever its case and its separators."""

    def plain(text: str) -> str:
        return re.sub(r"[-_/ ()]", "", text.lower())

    return next((item for item in SETS if plain(item.name) == plain(name)), None)


def set_of(recipe: dict[str, Any]) -> NamedSet | None:
    """Return the set whose constants a chiral recipe has, perhaps but for cD and cE."""
    given = Parameters(**{name: recipe[name] for name in Parameters._fields})
    alike = [item for item in SETS if item.parameters._replace(cD=given.cD, cE=given.cE) == given]
    exact = [item for item in alike if item.parameters == given]
    return next(iter(exact + alike), None)
