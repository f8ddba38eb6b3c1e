"""The force's functions of position, integrated once for all channels of one parity.

A triangle of nucleons has the size rho and the shape (chi, phi):

    x1 = rho (cos phi cos chi e_z + sin phi sin chi e_x)
    x2 = rho (-sin phi cos chi e_z + cos phi sin chi e_x)

A product of two states is a Fourier term in phi, a trigonometric polynomial in chi, and a sum of a
few functions of rho. So the integrals of the force with those are all that any element needs.
They are taken in r13, r23 and the angle between them, where the integrand is smooth.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from moshbrac._base.memory import Array
from moshbrac._nuclear.oscillator import gauss_mesh
from moshbrac.threebody._force.chiral.regulators import (
    Cutoff,
    profiles,
    regulated_states,
    state_extent,
)
from moshbrac.threebody._force.chiral.spins import PAIR_FUNCTIONS, PRODUCTS

_PROFILE, _MULTIPLE, _IS_SINE = np.array(PAIR_FUNCTIONS).T
_FIRST, _SECOND = np.array(PRODUCTS).T
_DELTA = np.array([1, 1, 0, 0]) / (4 * math.pi)  # of Z and f0, as weights at r = 0


class Problem(NamedTuple):
    """What the integrals depend on, in oscillator units."""

    nmax: int
    pion: float
    local: Cutoff | None
    nonlocal_: Cutoff | None


class Mesh(NamedTuple):
    """The ends and the numbers of points, for (r13, r23) = t (sin beta, cos beta)."""

    last_t: float
    last_rho: float
    rhos: int
    ts: int
    betas: int
    cosines: int

    def work(self) -> float:
        """Count the evaluations of a polynomial."""
        return float(self.rhos) * self.ts * self.betas * self.cosines


def mesh_for(problem: Problem, fineness: float = 1) -> Mesh:
    """Choose a mesh from the ranges and wave numbers. tools/force_accuracy.py checks the choice."""
    nmax, pion, local, nonlocal_ = problem
    rho = momentum = state_extent(nmax)
    if nonlocal_:
        rho += nonlocal_.last_distance(11 * fineness)
        momentum = min(momentum, nonlocal_.last_momentum(12))
    t = min(math.sqrt(3) * rho, fineness * max(19 / pion, local.last_distance(22) if local else 0))
    rho, transfer = min(rho, t), local.last_momentum(12) if local else 0
    # Beyond a few pion ranges little is left to resolve, except a cutoff's own oscillation.
    near = min(t, max(6 / pion, local.last_distance(12) if local else 0))
    counts = (
        1.1 * momentum * rho + 20,
        (momentum / 3 + transfer / 4) * t + 16,
        0.4 * nmax + (momentum + transfer) * near / 9 + 11,
        0.65 * nmax + momentum * near / 6 + 11,
    )
    return Mesh(t, rho, *(math.ceil(fineness * count) for count in counts))


class Integrals(NamedTuple):
    """Weights for the products of two states."""

    chi: Array
    hyperradial: Array  # [K' nu', K nu, function of rho]
    weights: (
        Array  # [half the multiple of phi, cosine or sine and product, chi and function of rho]
    )


def _hyperradial_products(problem: Problem, mesh: Mesh) -> tuple[Array, Array]:
    """Return the products on a few functions, and those as Chebyshev series in rho^2."""
    angles = (np.arange(mesh.rhos) + 0.5) * math.pi / mesh.rhos
    states = regulated_states(problem.nmax, mesh.last_rho * np.cos(angles / 2), problem.nonlocal_)
    # Products of generic combinations span what all products do.
    mixtures = np.random.default_rng(0).normal(size=(2, 2 * mesh.rhos, len(states))) @ states
    _, sizes, functions = np.linalg.svd(mixtures[0] * mixtures[1], full_matrices=False)
    functions = functions[: max(1, np.count_nonzero(sizes > 1e-13 * sizes[0]))]
    series = np.cos(np.outer(np.arange(mesh.rhos), angles)) @ functions.T * (2 / mesh.rhos)
    series[0] /= 2
    return np.array([(state * states) @ functions.T for state in states]), series


def _rays(problem: Problem, mesh: Mesh) -> Iterator[tuple[float, Array, Array]]:
    """Yield beta, the nodes t, and the weighted products of two profiles, for r13 <= r23."""
    (t, weights), (betas, spacings) = (
        gauss_mesh(mesh.ts, 0, mesh.last_t),
        gauss_mesh(mesh.betas, 0, math.pi / 4),
    )
    for beta, spacing in zip(betas.tolist(), spacings, strict=True):
        r = np.outer([math.sin(beta), math.cos(beta)], t)
        first, second = (r * r * profiles(r, problem.pion, problem.local)).swapaxes(0, 1)
        yield beta, t, 2 * spacing * weights * t * first[:, None] * second
    if problem.local is None:
        second = np.c_[_DELTA, 2 * weights * t * t * profiles(t, problem.pion, None)]
        yield 0.0, np.r_[0, t], _DELTA[:, None, None] * second


def _shapes(beta: float, cosines: Array) -> tuple[Array, Array, Array]:
    """Return rho / t, chi and phi; the last two for the four body frames of each triangle."""
    r13, r23 = math.sin(beta), math.cos(beta) * (cosines + 1j * np.sqrt(1 - cosines**2))
    x1, x2 = (r13 - r23) / math.sqrt(2), (r13 + r23) / math.sqrt(6)
    mixed = 2 * x1.conj() * x2
    shape = abs(x1) ** 2 - abs(x2) ** 2 - 1j * mixed.real
    chi, phi = np.arctan2(abs(mixed.imag), abs(shape)) / 2, np.angle(shape) / 2
    turned = phi + math.pi / 2
    frames = (
        np.array([chi, -chi, math.pi / 2 - chi, chi - math.pi / 2]),
        np.array([phi, phi, turned, turned]),
    )
    return np.hypot(abs(x1), abs(x2)), *frames


def _angular_factors(chi: Array, phi: Array) -> Array:
    """Return the products' dependence on the directions of r13 and r23, along a last axis."""
    x1 = np.cos(phi) * np.cos(chi) + 1j * np.sin(phi) * np.sin(chi)  # z + i x
    x2 = -np.sin(phi) * np.cos(chi) + 1j * np.cos(phi) * np.sin(chi)
    a, b = (np.angle(math.sqrt(3) * x2 + sign * x1)[..., None] for sign in (1, -1))
    first, second = (np.cos(_MULTIPLE * angle - _IS_SINE * math.pi / 2) for angle in (a, b))
    return np.asarray(first[..., _FIRST] * second[..., _SECOND])


def integrals(problem: Problem, mesh: Mesh) -> Integrals:
    """Integrate over all positions."""
    hyperradial, series = _hyperradial_products(problem, mesh)
    count, orders = problem.nmax // 2 + 1, np.arange(problem.nmax + 1)
    nodes, (cosines, spacings) = (
        (np.arange(count) + 0.5) * math.pi / (4 * count),
        gauss_mesh(mesh.cosines, -1, 1),
    )
    spacings *= 8 * math.pi**2 / 3**1.5  # the orientations, and the Jacobian of (x1, x2)
    weights = np.zeros((2 * len(orders) * count, len(PRODUCTS) * series.shape[1]))
    for beta, t, radial in _rays(problem, mesh):
        ratio, chi, phi = _shapes(beta, cosines)
        square = (np.outer(ratio, t) / mesh.last_rho) ** 2
        polynomials = chebvander(2 * np.minimum(square, 1) - 1, mesh.rhos - 1).reshape(
            -1, mesh.rhos
        )
        functions = (polynomials @ series).reshape(*square.shape, -1) * (square < 1)[..., None]
        along = (
            radial[_PROFILE[_FIRST], _PROFILE[_SECOND]] @ functions
        )  # [cosine, product, function]
        force = (_angular_factors(chi, phi) * spacings[:, None])[..., None] * along
        # Dirichlet's kernel interpolates in chi; the four frames stand for its other quadrants.
        kernel = np.cos(2 * (chi.reshape(-1, 1) - nodes)[..., None] * orders).sum(axis=-1) * 2 - 1
        fourier = np.cos(2 * phi.reshape(-1, 1, 1) * orders[:, None] - [0, math.pi / 2])
        shapes = fourier[..., None] * kernel[:, None, None, :] / (4 * count)
        weights += shapes.reshape(chi.size, -1).T @ force.reshape(chi.size, -1)
    weights = weights.reshape(len(orders), 2, count, len(PRODUCTS), -1).swapaxes(2, 3)
    return Integrals(nodes, hyperradial, weights.reshape(len(orders), 2 * len(PRODUCTS), -1))
