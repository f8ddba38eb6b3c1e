"""moshbrac inside ``numba.njit`` functions. Importing this module needs numba.

A `Table` can be passed as an argument to a jitted function once this module is imported. The
functions here wrap those of ``cython_api.pxd``: the scalar ones report a bad argument as NaN or
-1, which also works in parallel loops, and the array ones raise ValueError.
"""

from typing import Any

import numpy as np
from llvmlite import binding
from numba import njit, types
from numba.core import cgutils
from numba.extending import (
    NativeValue,
    get_cython_function_address,
    intrinsic,
    models,
    register_model,
    typeof_impl,
    unbox,
)
from numpy.typing import NDArray

from moshbrac._base.states import LIMIT
from moshbrac._table import Table

__all__ = ["apply", "block", "block_dim", "bracket", "lookup", "osbrac", "state_index"]

_INT, _REAL, _CELLS = types.intc, types.float64, types.CPointer(types.float64)


def _external(name: str, result: Any, *parameters: Any) -> Any:
    # By symbol and not by address, so that callers may use cache=True.
    symbol = f"moshbrac_{name}"
    binding.add_symbol(symbol, get_cython_function_address("moshbrac.cython_api", name))
    return types.ExternalFunction(symbol, result(*parameters))


_bracket = _external("bracket", _REAL, *[_INT] * 9, _REAL, _REAL)
_block_dim = _external("block_dim", types.intp, _INT, _INT)
_state_index = _external("state_index", types.intp, *[_INT] * 5)
_fill_block = _external("fill_block", _INT, _INT, _INT, _REAL, _REAL, _CELLS)
_apply = _external("apply", _INT, _INT, _INT, _REAL, _REAL, _CELLS, _CELLS, types.intp)
_osbrac_size = _external("osbrac_size", types.intp, _INT, _INT)
_osbrac = _external("osbrac", _INT, *[_INT] * 4, _REAL, _REAL, _INT, _CELLS)
_table_lookup = _external("table_lookup", _REAL, types.voidptr, *[_INT] * 9)


class _TableType(types.Type):
    """A Table for the length of one call, during which the caller keeps it alive."""

    def __init__(self) -> None:
        super().__init__(name="moshbrac.Table")


register_model(_TableType)(models.OpaqueModel)
_TABLE = _TableType()
typeof_impl.register(Table)(lambda table, context: _TABLE)


@unbox(_TableType)
def _unbox_table(kind: Any, table: Any, c: Any) -> Any:
    pointer = cgutils.alloca_once_value(c.builder, cgutils.voidptr_t(None))
    handle = c.pyapi.object_getattr_string(table, "handle")
    failed = cgutils.is_null(c.builder, handle)
    with c.builder.if_then(c.builder.not_(failed)):
        c.builder.store(c.pyapi.long_as_voidptr(handle), pointer)
        c.pyapi.decref(handle)
    return NativeValue(c.builder.load(pointer), is_error=failed)


@intrinsic
def _handle(typing_context: Any, table: Any) -> Any:
    return types.voidptr(_TABLE), lambda context, builder, signature, arguments: arguments[0]


@njit
def _q(value: Any) -> Any:
    """Narrow a quantum number to a C int. A plain cast would turn 2.5 or 2**32 + 2 into 2."""
    return np.intc(value) if 0 <= value <= LIMIT and value == int(value) else np.intc(-1)


@njit
def bracket(
    n1p: int, l1p: int, n2p: int, l2p: int, n1: int, l1: int, n2: int, l2: int, L: int,
    co: float, si: float,
) -> float:  # fmt: skip
    """Compute one bracket.

    Parameters
    ----------
    n1p, l1p, n2p, l2p, n1, l1, n2, l2, L : int
        As for `moshbrac.bracket`.
    co, si : float
        ``cos`` and ``sin`` of a `Transform`.

    Returns
    -------
    float
        0.0 if forbidden, NaN for a bad argument.
    """
    return _bracket(
        _q(n1p), _q(l1p), _q(n2p), _q(l2p), _q(n1), _q(l1), _q(n2), _q(l2), _q(L), co, si
    )


@njit
def lookup(
    table: Table, n1p: int, l1p: int, n2p: int, l2p: int, n1: int, l1: int, n2: int, l2: int, L: int
) -> float:
    """Read one bracket from a table's memory.

    Parameters
    ----------
    table : Table
        An argument of the jitted function; do not store it in a typed container.
    n1p, l1p, n2p, l2p, n1, l1, n2, l2, L : int
        As for `moshbrac.bracket`.

    Returns
    -------
    float
        0.0 if forbidden, NaN for a bad argument or a bracket outside the table.
    """
    return _table_lookup(
        _handle(table), _q(n1p), _q(l1p), _q(n2p), _q(l2p), _q(n1), _q(l1), _q(n2), _q(l2), _q(L)
    )


@njit
def block_dim(nq: int, L: int) -> int:
    """Count the states of a block.

    Parameters
    ----------
    nq, L : int
        Total quanta and total orbital angular momentum.

    Returns
    -------
    int
        -1 for a bad argument.
    """
    return _block_dim(_q(nq), _q(L))


@njit
def state_index(n1: int, l1: int, n2: int, l2: int, L: int) -> int:
    """Find a state's row and column in its block, such as ``table.block(nq, L)``.

    Parameters
    ----------
    n1, l1, n2, l2, L : int
        The state and its total orbital angular momentum.

    Returns
    -------
    int
        -1 where there is no such state. Test for it: -1 is a valid NumPy index.
    """
    return _state_index(_q(n1), _q(l1), _q(n2), _q(l2), _q(L))


@njit
def block(nq: int, L: int, co: float, si: float) -> NDArray[np.float64]:
    """Compute one block.

    Parameters
    ----------
    nq, L : int
        Total quanta and total orbital angular momentum.
    co, si : float
        ``cos`` and ``sin`` of a `Transform`.

    Returns
    -------
    numpy.ndarray
        As from `moshbrac.block`.
    """
    dim = max(block_dim(nq, L), 0)
    out = np.empty((dim, dim))
    if _fill_block(_q(nq), _q(L), co, si, out.ctypes):
        raise ValueError("block: nq or L is outside 0..200, or co^2 + si^2 is not 1")
    return out


@njit
def apply(nq: int, L: int, co: float, si: float, x: NDArray[Any]) -> NDArray[np.float64]:
    """Compute ``block @ x`` without the block.

    Parameters
    ----------
    nq, L, co, si
        As for `block`.
    x : numpy.ndarray
        Real and finite, of shape (dim,) or (dim, k).

    Returns
    -------
    numpy.ndarray
        Of the shape of `x`.
    """
    if len(x) != block_dim(nq, L):
        raise ValueError("apply: x must have block_dim(nq, L) rows")
    out = np.empty(x.shape)
    out[:] = x
    if _apply(_q(nq), _q(L), co, si, out.ctypes, out.ctypes, out.size // max(len(x), 1)):
        raise ValueError("apply: x is not finite, or co^2 + si^2 is not 1")
    return out


@njit
def osbrac(
    n: int, m: int, l: int, nqmax: int, co: float, si: float, firstcall: bool = True
) -> NDArray[np.float64]:
    """Compute all brackets of one l1, l2 and L.

    Parameters
    ----------
    n, m, l, nqmax, co, si, firstcall
        As for `moshbrac.osbrac`.

    Returns
    -------
    numpy.ndarray
        Indexed ``[NP, N1P, MP, N1, N2]``.
    """
    if _osbrac_size(_q(l), _q(nqmax)) < 0:
        raise ValueError("osbrac: no state has this l and nqmax")
    K = (_q(nqmax) - _q(l)) // 2 + 1
    out = np.zeros((K, K, K, K, _q(l) + 1))
    if _osbrac(_q(n), _q(m), _q(l), _q(nqmax), co, si, np.intc(firstcall), out.ctypes):
        raise ValueError("osbrac: n or m is out of range, or co^2 + si^2 is not 1")
    return out.T
