"""Brackets in the conventions of other codes, each with that code's own positional arguments.

N and L belong to the centre of mass, n and l to the relative motion, and lam is the total
orbital angular momentum. All arguments broadcast as in `moshbrac.bracket`. Below, B(c, s) is that
bracket for ``Transform(c, s)`` with the call's first four quantum numbers as the primed state,
u = sqrt(d / (1 + d)) and v = sqrt(1 / (1 + d)). docs/conventions.md has the details.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moshbrac._api.bracket import named_bracket
from moshbrac._api.broadcasting import NAMES
from moshbrac._base.arrays import (
    broadcast_result,
    broadcast_shape,
    number_array,
    plain_array,
    quantum_array,
)
from moshbrac._base.checks import positive_number, quantum_number
from moshbrac._base.transform import Transform, as_transform

__all__ = [
    "brody_moshinsky",
    "cens",
    "cosmo",
    "imsrg",
    "nuhamil",
    "orthogonal",
    "tmb",
    "wignersymbol",
]

Values = float | NDArray[np.float64]


def _uv(d: float) -> Transform:
    return Transform.from_masses(d, 1.0, order="cm-rel")


def _vu(d: float) -> Transform:
    return Transform.from_masses(1.0, d, order="cm-rel")


def _of_tangent(tangent: float) -> Transform:
    return Transform(tangent / math.hypot(1, tangent), 1 / math.hypot(1, tangent))


def _of_beta(beta: float) -> Transform:
    if beta > math.pi / 2:
        raise ValueError(f"beta must be between 0 and pi/2, not {beta}")
    return Transform(math.sin(beta), math.cos(beta))


class _Convention(NamedTuple):
    names: tuple[str, ...]  # of the nine quantum numbers
    parameter: str
    transform: Callable[[float], Transform]
    phase: tuple[str, ...]  # the sign is -1 to the sum of these


_LAB = ("n1", "l1", "n2", "l2", "lam")
_CM_FIRST, _REL_FIRST = ("N", "L", "n", "l", *_LAB), ("n", "l", "N", "L", *_LAB)
_BY_QUANTA = ("(E-L)/2", "L", "(e-l)/2", "l", "(e1-l1)/2", "l1", "(e2-l2)/2", "l2", "lam")

_TABLE = {
    "brody_moshinsky": _Convention(_REL_FIRST, "d", _uv, ("l2",)),
    "wignersymbol": _Convention(_CM_FIRST, "tan_beta", _of_tangent, ()),
    "nuhamil": _Convention(_CM_FIRST, "d", _uv, ()),
    "imsrg": _Convention(_CM_FIRST, "beta", _of_beta, ("L", "l", "lam")),
    "tmb": _Convention(_BY_QUANTA, "d", _uv, ("L", "l", "lam")),
    "cens": _Convention(_REL_FIRST, "d", _vu, ("l2",)),
    "cosmo": _Convention(_REL_FIRST, "d", _uv, ("l2",)),
}


def _signed(
    numbers: tuple[Any, ...], names: tuple[str, ...], transform: Transform, phase: tuple[str, ...]
) -> Values:
    values = named_bracket(numbers, names, transform)
    for name in phase:
        power = numbers[names.index(name)]
        odd = int(power) % 2 if isinstance(values, float) else np.asarray(power).astype(int) % 2
        values *= 1 - 2 * odd
    return values + 0.0  # no negative zeros


def _evaluate(name: str, numbers: tuple[Any, ...], parameter: Any) -> Values:
    names, label, transform, phase = _TABLE[name]
    if isinstance(parameter, float) or plain_array(parameter, label).ndim == 0:
        return _signed(numbers, names, transform(positive_number(parameter, label)), phase)
    parameters = number_array(parameter, label)
    transforms = {value: transform(positive_number(value, label)) for value in set(parameters.flat)}
    arrays = [quantum_array(number, name) for number, name in zip(numbers, names, strict=True)]
    result = broadcast_result([*arrays, parameters], (*names, label))
    shape = result.shape
    flat = np.broadcast_to(parameters, shape).ravel()
    order = np.argsort(flat)
    values, starts = np.unique(flat[order], return_index=True)
    for value, chosen in zip(values, np.split(order, starts[1:]), strict=False):
        subset = tuple(np.broadcast_to(array, shape).flat[chosen] for array in arrays)
        result.flat[chosen] = _signed(subset, names, transforms[value], phase)
    return result


def _radial(quanta: Any, ell: Any, names: tuple[str, str]) -> Any:
    """Return n of quanta = 2n + l."""
    arrays = [quantum_array(value, name) for value, name in zip((quanta, ell), names, strict=True)]
    for array, name in zip(arrays, names, strict=True):
        for value in np.unique(array) if array.ndim else [array]:
            quantum_number(value, name)
    broadcast_shape(arrays, names)
    twice = arrays[0].astype(int) - arrays[1].astype(int)
    if ((twice < 0) | (twice % 2 == 1)).any():
        raise ValueError(
            f"{names[0]} - {names[1]} must be even and not negative: {names[0]} counts the quanta, "
            "2n + l"
        )
    return twice // 2


def brody_moshinsky(
    n: ArrayLike, l: ArrayLike, N: ArrayLike, L: ArrayLike,
    n1: ArrayLike, l1: ArrayLike, n2: ArrayLike, l2: ArrayLike, lam: ArrayLike,
) -> Values:  # fmt: skip
    """Compute the bracket of the Brody-Moshinsky tables: (-1)^l2 B(1/sqrt(2), 1/sqrt(2)).

    It is ``MoshinskyBracket`` of nd-nuclear-theory/shell, for equal masses.

    Parameters
    ----------
    n, l, N, L, n1, l1, n2, l2, lam : int or array_like
        The relative, centre-of-mass and two single-particle states, and the total momentum.

    Returns
    -------
    float or numpy.ndarray
    """
    return _evaluate("brody_moshinsky", (n, l, N, L, n1, l1, n2, l2, lam), 1.0)


def wignersymbol(
    N: ArrayLike, L: ArrayLike, n: ArrayLike, l: ArrayLike,
    n1: ArrayLike, l1: ArrayLike, n2: ArrayLike, l2: ArrayLike, lam: ArrayLike,
    tan_beta: ArrayLike = 1.0,
) -> Values:  # fmt: skip
    """Compute ``Moshinsky`` of 0382/WignerSymbol: B(u, v) with d = tan_beta^2.

    Parameters
    ----------
    N, L, n, l, n1, l1, n2, l2, lam : int or array_like
        The centre-of-mass, relative and two single-particle states, and the total momentum.
    tan_beta : float or array_like, optional
        sqrt(m1 / m2).

    Returns
    -------
    float or numpy.ndarray
    """
    return _evaluate("wignersymbol", (N, L, n, l, n1, l1, n2, l2, lam), tan_beta)


def nuhamil(
    N: ArrayLike, L: ArrayLike, n: ArrayLike, l: ArrayLike,
    n1: ArrayLike, l1: ArrayLike, n2: ArrayLike, l2: ArrayLike, lam: ArrayLike,
    d: ArrayLike = 1.0,
) -> Values:  # fmt: skip
    """Compute ``gmosh`` of NuHamil: B(u, v).

    Parameters
    ----------
    N, L, n, l, n1, l1, n2, l2, lam : int or array_like
        The centre-of-mass, relative and two single-particle states, and the total momentum.
    d : float or array_like, optional
        m1 / m2.

    Returns
    -------
    float or numpy.ndarray
    """
    return _evaluate("nuhamil", (N, L, n, l, n1, l1, n2, l2, lam), d)


def imsrg(
    N: ArrayLike, L: ArrayLike, n: ArrayLike, l: ArrayLike,
    n1: ArrayLike, l1: ArrayLike, n2: ArrayLike, l2: ArrayLike, lam: ArrayLike,
    beta: ArrayLike = math.pi / 4,
) -> Values:  # fmt: skip
    """Compute ``AngMom::Moshinsky`` of imsrg++: (-1)^(L+l+lam) B(u, v) with d = tan(beta)^2.

    Parameters
    ----------
    N, L, n, l, n1, l1, n2, l2, lam : int or array_like
        The centre-of-mass, relative and two single-particle states, and the total momentum.
    beta : float or array_like, optional
        arctan(sqrt(m1 / m2)), between 0 and pi/2.

    Returns
    -------
    float or numpy.ndarray
    """
    return _evaluate("imsrg", (N, L, n, l, n1, l1, n2, l2, lam), beta)


def tmb(
    E: ArrayLike, L: ArrayLike, e: ArrayLike, l: ArrayLike,
    e1: ArrayLike, l1: ArrayLike, e2: ArrayLike, l2: ArrayLike, lam: ArrayLike,
    d: ArrayLike = 1.0,
) -> Values:  # fmt: skip
    """Compute ``TMB`` of jmrfox/shell-model-tools: (-1)^(L+l+lam) B(u, v).

    That routine follows Kamuntavicius et al. (2001), and labels states by quanta, e = 2n + l.

    Parameters
    ----------
    E, L, e, l, e1, l1, e2, l2, lam : int or array_like
        The centre-of-mass, relative and two single-particle states, and the total momentum.
    d : float or array_like, optional
        m1 / m2.

    Returns
    -------
    float or numpy.ndarray

    Raises
    ------
    ValueError
        If some e - l is odd or negative, as when n is passed for e.
    """
    primed = _radial(E, L, ("E", "L")), L, _radial(e, l, ("e", "l")), l
    lab = _radial(e1, l1, ("e1", "l1")), l1, _radial(e2, l2, ("e2", "l2")), l2
    return _evaluate("tmb", (*primed, *lab, lam), d)


def cens(
    n: ArrayLike, l: ArrayLike, N: ArrayLike, L: ArrayLike,
    n1: ArrayLike, l1: ArrayLike, n2: ArrayLike, l2: ArrayLike, lam: ArrayLike,
    d: ArrayLike = 1.0,
) -> Values:  # fmt: skip
    """Compute ``gmosh`` of CENS: (-1)^l2 B(v, u).

    Parameters
    ----------
    n, l, N, L, n1, l1, n2, l2, lam : int or array_like
        The relative, centre-of-mass and two single-particle states, and the total momentum.
    d : float or array_like, optional
        m1 / m2.

    Returns
    -------
    float or numpy.ndarray
    """
    return _evaluate("cens", (n, l, N, L, n1, l1, n2, l2, lam), d)


def cosmo(
    n: ArrayLike, l: ArrayLike, N: ArrayLike, L: ArrayLike,
    n1: ArrayLike, l1: ArrayLike, n2: ArrayLike, l2: ArrayLike, lam: ArrayLike,
    d: ArrayLike = 1.0,
) -> Values:  # fmt: skip
    """Compute ``MoshinskyBrackets`` of alvolya/cosmo: (-1)^l2 B(u, v).

    Parameters
    ----------
    n, l, N, L, n1, l1, n2, l2, lam : int or array_like
        The relative, centre-of-mass and two single-particle states, and the total momentum.
    d : float or array_like, optional
        m2 / m1, the inverse of the other codes' d.

    Returns
    -------
    float or numpy.ndarray
    """
    return _evaluate("cosmo", (n, l, N, L, n1, l1, n2, l2, lam), d)


def orthogonal(
    n1p: ArrayLike, l1p: ArrayLike, n2p: ArrayLike, l2p: ArrayLike,
    n1: ArrayLike, l1: ArrayLike, n2: ArrayLike, l2: ArrayLike, L: ArrayLike,
    transform: Transform,
) -> Values:  # fmt: skip
    """Compute the bracket of a proper rotation, Eq. (16): (-1)^l2 times `moshbrac.bracket`.

    The rotation is x1 = x1' cos + x2' sin, x2 = -x1' sin + x2' cos, Eq. (15).

    Parameters
    ----------
    n1p, l1p, n2p, l2p, n1, l1, n2, l2, L : int or array_like
        As for `moshbrac.bracket`.
    transform : Transform
        Its cos and sin are those of the rotation.

    Returns
    -------
    float or numpy.ndarray
    """
    numbers = (n1p, l1p, n2p, l2p, n1, l1, n2, l2, L)
    return _signed(numbers, NAMES, as_transform(transform), ("l2",))
