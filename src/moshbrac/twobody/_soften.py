"""`soften`: the flow of a pair force, in a space that is chosen for it."""

from collections.abc import Callable

from moshbrac._base.checks import quantum_number
from moshbrac._base.indexing import LIMIT
from moshbrac._base.types import Flag, Real, Whole
from moshbrac._inputs.user_functions import require_parameters
from moshbrac._inputs.warn import silenced
from moshbrac._nuclear.flow import checked_lambda
from moshbrac.twobody._operator import Operator
from moshbrac.twobody._relative import evolve
from moshbrac.twobody._relative.relative import Relative

Make = Callable[[int], Relative]
_RETREAT = 4  # quanta by which to step back from a space that `make` refuses


def _made(make: Make, nmax: int) -> Operator:
    if not isinstance(relative := make(nmax), Relative):
        raise TypeError(f"make must return a twobody.Relative, not {type(relative).__name__}")
    if relative.nmax < nmax:
        raise ValueError(f"make({nmax}) has too few quanta: its nmax is {relative.nmax}")
    return relative._operator.cut(nmax, relative.jmax)


def settled_nmax(make: Make, lam: Real, kept: int, most: int = LIMIT) -> int:
    """Return the quanta, at most `most` and at most what `make` gives, that a flow needs."""
    asked = kept

    def operator_of(nmax: int) -> Operator:
        nonlocal asked
        asked = nmax
        return _made(make, nmax)

    with silenced():  # the chosen space is made again, and warns then
        smallest = operator_of(kept)
        value = checked_lambda(lam, smallest.hw, smallest.hbar2_m)
        try:
            asked = evolve.sufficient_nmax(operator_of, value, kept, max(most, kept))
            if asked == most == LIMIT:
                operator_of(asked)  # which has not been tried
            return asked
        except ValueError:  # a mesh or a file has no more quanta
            for nmax in range(asked - _RETREAT, kept, -_RETREAT):
                try:
                    _made(make, nmax)
                except ValueError:
                    continue
                return nmax
    return kept


def softened(make: Make, lam: Real, kept: int, nmax: int, progress: Flag, advice: str) -> Relative:
    """Evolve within nmax quanta, and keep fewer."""
    bare = _made(make, nmax)
    value = checked_lambda(lam, bare.hw, bare.hbar2_m)
    waves = bare.cut(nmax, kept + 1)  # the higher j have no state that is kept
    return Relative(evolve.evolved(waves, value, kept, progress, advice)).resized(kept)


def soften(make: Make, lam: Real, nmax: Whole, *, progress: Flag = False) -> Relative:
    """Evolve a pair force by the SRG, in a space that is large enough for the quanta you keep.

    The space grows until the elements up to `nmax` quanta change by less than 5e-6 hw, or until
    `make` raises ValueError. `Relative.evolved` describes the flow.

    Parameters
    ----------
    make : callable
        ``make(n)`` gives the bare force with n quanta.
    lam : float
        The resolution lambda in 1 / fm.
    nmax : int
        The quanta of the result.
    progress : bool, optional
        Show a progress bar; needs tqdm.

    Returns
    -------
    Relative
        Its `Relative.flow_nmax` is the space that was chosen.

    Warns
    -----
    RuntimeWarning
        If no space that `make` gives is large enough.

    Examples
    --------
    >>> from moshbrac import twobody as tb
    >>> v = tb.soften(lambda n: tb.minnesota(30, n, jmax=2), lam=2.0, nmax=8)
    >>> v.nmax, v.lam, v.flow_nmax
    (8, 2.0, 100)
    """
    require_parameters(make, "make", ("n",), "a number of quanta")
    kept = quantum_number(nmax, "nmax")
    advice = "make gives no more quanta, so use a finer mesh or a larger hw"
    return softened(make, lam, kept, settled_nmax(make, lam, kept), progress, advice)
