"""The functions of `moshbrac.conventions` for jitted code, which give NaN for a bad argument.

They take scalars, by position. In jitted code ``moshbrac.conventions.imsrg(...)`` works too, and
raises ValueError instead.
"""

from typing import Any

import numpy as np
from numba import njit
from numba.extending import overload

import moshbrac.conventions as python_conventions
import moshbrac.numba_api._exports as c
import moshbrac.numba_api._functions as jitted
from moshbrac._base.convention_data import BY_NAME, DEFINITIONS
from moshbrac.numba_api._exports import narrow as _q


def _compiled(name: str) -> Any:
    number, default = DEFINITIONS.index(BY_NAME[name]), BY_NAME[name].default()

    def function(a: Any, l1p: Any, b: Any, l2p: Any, e: Any, l1: Any, f: Any, l2: Any, L: Any,
                 parameter: float = default) -> Any:  # fmt: skip
        return c.convention_bracket(
            number, _q(a), _q(l1p), _q(b), _q(l2p), _q(e), _q(l1), _q(f), _q(l2), _q(L), parameter
        )

    function.__name__ = function.__qualname__ = name
    return njit(function)


@njit
def orthogonal(
    n1p: int, l1p: int, n2p: int, l2p: int, n1: int, l1: int, n2: int, l2: int, L: int,
    transform: Any,
) -> float:  # fmt: skip
    """Take a `Transform`, where the C function takes its angle."""
    value = jitted.bracket(n1p, l1p, n2p, l2p, n1, l1, n2, l2, L, transform)
    return 0.0 - value if _q(l2) & 1 else value


def _raising(function: Any) -> Any:
    def implementation(*arguments):  # type: ignore[no-untyped-def]
        value = function(*arguments)
        if np.isnan(value):
            raise ValueError("a quantum number or the mass parameter is not valid")
        return value

    return lambda *arguments: implementation


brody_moshinsky = _compiled("brody_moshinsky")
wignersymbol = _compiled("wignersymbol")
nuhamil = _compiled("nuhamil")
imsrg = _compiled("imsrg")
tmb = _compiled("tmb")
cens = _compiled("cens")
cosmo = _compiled("cosmo")

for _name in BY_NAME:
    overload(getattr(python_conventions, _name))(_raising(globals()[_name]))
