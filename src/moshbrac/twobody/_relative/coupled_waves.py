"""Noticing a central force that lacks its factor `wave.central`."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from moshbrac._base.memory import Array
from moshbrac._inputs.warn import warn
from moshbrac._nuclear.waves import Matrices, Wave


class _CentralOnly(Wave):
    """A wave in which the terms that carry another factor vanish."""

    __slots__ = ()
    tensor = spin_orbit = 0.0


def warn_of_central_coupling(values_in: Callable[[Wave], Array], matrices: Matrices) -> None:
    """Warn if the rest of a function, without those terms, is the same for lp = l - 2 as for l."""
    coupled = [key for key, matrix in matrices.items() if key[0] != key[1] and matrix.any()]
    for lp, l, s, j, tz in coupled[:6]:
        wave, same = _CentralOnly(lp, l, s, j, (l + s + 1) % 2, tz), False
        with suppress(Exception):  # the real waves have all been accepted
            between, within = (np.atleast_2d(values_in(w)) for w in (wave, wave._replace(lp=l)))
            same = bool(within.any()) and np.array_equal(between[: len(within)], within)
        if same:
            warn(
                f"f gives the same between l = {lp} and {l} as within l = {l}, but a central force "
                "does not couple them: multiply it by wave.central"
            )
            return
