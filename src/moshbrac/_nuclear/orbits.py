"""Single-particle levels (n, l, 2j), in the order of the files."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moshbrac._base.checks import quantum_number, whole_number


def levels_to(emax: int) -> NDArray[np.intc]:
    """List n, l and 2j, by 2n + l, then l, then j."""
    levels = [
        ((e - l) // 2, l, two_j)
        for e in range(emax + 1)
        for l in range(e % 2, e + 1, 2)
        for two_j in (2 * l - 1, 2 * l + 1)
        if two_j > 0
    ]
    return np.array(levels, np.intc)


def level_index(n: int, l: int, two_j: int) -> int:
    """Return a level's place in `levels_to`."""
    return (2 * n + l) * (2 * n + l + 1) // 2 + two_j // 2


def exchange_sign(two_ja: Any, two_jb: Any, J: int, t: int) -> Any:
    """Return the sign between |a b; J t> and |b a; J t>."""
    return 1 - 2 * (((two_ja + two_jb) // 2 + J + t) % 2)


def orbit_numbers(value: Any, name: str, meanings: tuple[str, ...]) -> list[Any]:
    """Return the items of a user's orbit, if it has one per meaning."""
    numbers = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else []
    if len(numbers) != len(meanings):
        raise ValueError(f"{name} must be an orbit ({', '.join(meanings)}), not {value!r}")
    return numbers


def checked_level(value: Any, name: str, emax: int) -> tuple[int, int, int]:
    """Return a user's n, l and 2j, if they are in the model space."""
    numbers = orbit_numbers(value, name, ("n", "l", "2j"))
    n = quantum_number(numbers[0], f"n of {name}")
    l = quantum_number(numbers[1], f"l of {name}")
    two_j = whole_number(numbers[2], f"2j of {name}")
    if two_j < 1 or abs(two_j - 2 * l) != 1:
        raise ValueError(
            f"2j of {name} must be 2l + 1 or, if l > 0, 2l - 1, but is {two_j} for l = {l}"
        )
    if 2 * n + l > emax:
        raise ValueError(f"{name} has 2n + l = {2 * n + l}, which exceeds emax = {emax}")
    return n, l, two_j


def checked_space(emax: object, e2max: object) -> tuple[int, int]:
    """Return emax and e2max, which is at most and by default twice that."""
    one = quantum_number(emax, "emax")
    return one, 2 * one if e2max is None else min(2 * one, quantum_number(e2max, "e2max"))


def odd_of(parity: object) -> int:
    """Return 0 or 1 for a user's parity of +1 or -1."""
    if (sign := whole_number(parity, "parity")) not in (1, -1):
        raise ValueError(f"parity must be +1 or -1, not {sign}")
    return int(sign < 0)
