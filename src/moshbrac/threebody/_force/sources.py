"""Forces from a user's matrices, and from other forces."""

import math
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from moshbrac._base.memory import Array, product, slices
from moshbrac._inputs.user_functions import finite_matrix
from moshbrac._nuclear.matrix_loops import mirror_upper_triangle
from moshbrac._nuclear.oscillator import extent, gauss_mesh
from moshbrac.threebody._basis.channels import Channel, Ramp
from moshbrac.threebody._basis.hyperspherical import HypersphericalBasis, hyperradial_functions
from moshbrac.threebody._force.tree import (
    Cost,
    Node,
    Report,
    Source,
    corner,
    fingerprint,
)


class _Lookup(dict[Channel, Array]):
    def __call__(self, *channel: int) -> Array:
        return self[Channel(*channel)]


class Matrices(Source):
    """A user's function of the channel."""

    def __init__(self, function: Callable[..., object], sizes: dict[Channel, int]) -> None:
        self._function, self._sizes = function, sizes
        self._fingerprints: dict[Channel, list[float]] = {}

    def _checked(self, channel: Channel) -> Array:
        what, size = f"the matrix of the channel {tuple(channel)}", self._sizes[channel]
        matrix = np.ascontiguousarray(finite_matrix(self._function(*channel), (size, size), what))
        difference = max(np.abs(matrix[rows] - matrix.T[rows]).max() for rows in slices(size, size))
        if difference > 1e-8 * max(matrix.max(), -matrix.min()):
            raise ValueError(
                f"{what} is not symmetric: it differs by {difference:.2g} from its transpose"
            )
        mirror_upper_triangle(matrix)
        self._fingerprints[channel] = fingerprint([matrix])
        return matrix

    def matrix(self, force: Node, channel: Channel, nmax: int, report: Report) -> Array:
        return corner(self._checked(channel), channel.size(nmax))

    def cost(self, force: Node, channel: Channel, nmax: int) -> Cost:
        return Cost(2e3 * self._sizes[channel] ** 2, 40.0 * self._sizes[channel] ** 2)

    def fingerprints(self, channel: Channel) -> list[list[float]]:
        if channel in self._sizes and channel not in self._fingerprints:
            self._checked(channel)
        return [self._fingerprints[channel]] if channel in self._sizes else []

    def only(self, channel: Channel) -> Source:
        return Matrices(self._function, {c: n for c, n in self._sizes.items() if c == channel})

    def __reduce__(self) -> tuple[Any, ...]:
        # A lambda, or a function that holds all channels, travels as the matrices that are needed.
        with suppress(Exception):
            if len(pickle.dumps(self._function)) < 100_000:
                return Matrices, (self._function, self._sizes)
        return Matrices, (_Lookup({c: self._checked(c) for c in self._sizes}), self._sizes)


class Sum(Source):
    """The parts, each times a number."""

    def __init__(self, factors: list[float]) -> None:
        self._factors = factors

    def matrix(self, force: Node, channel: Channel, nmax: int, report: Report) -> Array:
        total, done = np.zeros((channel.size(nmax),) * 2), 0

        def report_all(share: float) -> None:
            report((done + share) / len(force.parts))

        for factor, part in zip(self._factors, force.parts, strict=True):
            term, done = part.matrix(channel, nmax, report_all), done + 1
            with np.errstate(over="ignore", invalid="ignore"):
                total += np.multiply(term, factor, out=term)
        if not np.isfinite(total).all():
            raise ValueError("the matrix elements overflow")
        return total

    def parameters(self) -> dict[str, Any]:
        return {"factors": self._factors}


class Resized(Source):
    """One part, truncated or padded with zeros."""

    def matrix(self, force: Node, channel: Channel, nmax: int, report: Report) -> Array:
        (part,) = force.parts
        matrix = part.matrix(channel, min(nmax, part.nmax_at(channel.two_J)), report)
        padding = channel.size(nmax) - len(matrix)
        return np.pad(matrix, (0, padding)) if padding else matrix


def resized(force: Node, ramp: Ramp) -> Node:
    """Truncate or pad; the J beyond the force's last stay zero."""
    if (ramp := ramp[: len(force.ramp)]) == force.ramp:
        return force
    is_padded = any(new > old for new, old in zip(ramp, force.ramp, strict=False))
    description = force.description + f", padded with zeros from nmax = {force.ramp[0]}" * is_padded
    return Node(force.hw, force.hbar2_m, ramp, description, Resized(), (force,))


class Converted(Source):
    """One part, on the states of another frequency."""

    def nmax_of_parts(self, force: Node, channel: Channel, nmax: int) -> int:
        return force.nmax_at(channel.two_J)

    def matrix(self, force: Node, channel: Channel, nmax: int, report: Report) -> Array:
        (part,), whole = force.parts, channel.top(force.nmax_at(channel.two_J))
        stretch = math.sqrt(force.hw / part.hw)
        rho, weights = gauss_mesh(2 * whole + 80, 0, extent(whole) / max(1, stretch))

        def overlaps(count: int, K: int) -> Array:
            new, old = (hyperradial_functions(count, K, x) for x in (stretch * rho, rho))
            return np.asarray((new * weights * rho**5 * stretch**3) @ old.T)

        matrix = part.matrix(channel, whole, report)
        basis = HypersphericalBasis(whole, channel.two_J, channel.two_T)
        change = basis.in_nucleon_basis(basis.hyperradial_matrix(overlaps))[: channel.size(nmax)]
        matrix = product(product(change, matrix), change.T)
        mirror_upper_triangle(matrix)
        return matrix

    def cost(self, force: Node, channel: Channel, nmax: int) -> Cost:
        size = float(channel.size(force.nmax_at(channel.two_J)))
        return Cost(2.5 * size * size * channel.size(nmax) + 2e3 * size * size, 40 * size * size)
