"""The matrices of the chiral terms in one channel, from the states' values in the body frame."""

import itertools
import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import moshbrac as mb
from moshbrac._base.memory import Array, allocate
from moshbrac._nuclear.matrix_loops import mirror_upper_triangle
from moshbrac._nuclear.oscillator import radial_functions
from moshbrac.threebody._basis.hyperspherical import (
    HypersphericalBasis,
    Multiplet,
    harmonics,
    hyperradial_functions,
    partner_sign,
)
from moshbrac.threebody._force.chiral.chiral_loops import integrate_hyperradius
from moshbrac.threebody._force.chiral.quadrature import Integrals
from moshbrac.threebody._force.chiral.spins import clebsch_gordan, coupled_spins, term_matrices


@lru_cache(1 << 14)
def _perpendicular(l: int, Lambda: int, L: int) -> Array:
    """Return [Y_l(e_z) Y_Lambda(e_x)]_LM, for M from -L up."""
    values = np.zeros(2 * L + 1)
    for up in range(Lambda + 1):
        if abs(M := 2 * up - Lambda) <= L:
            legendre = math.comb(2 * up, up) * math.comb(2 * (Lambda - up), Lambda - up) / 4**Lambda
            coupling = clebsch_gordan(2 * l, 0, 2 * Lambda, 2 * M, 2 * L)
            values[L + M] = (-1) ** up * math.sqrt(legendre) * coupling
    return values * (math.sqrt((2 * l + 1) * (2 * Lambda + 1)) / (4 * math.pi))


def _body_frame(K: int, L: int, chi: Array) -> dict[str, Array]:
    """Return even + odd at phi = 0 as [harmonic, chi, M]; the two fill alternate M."""
    (n, l, N, Lambda), rho = mb.states(K, L).T, np.array([math.sqrt(K + 2.5)])
    radial = np.zeros((2, K + 1, K // 2 + 1, len(chi)))
    for momentum in {*l.tolist(), *Lambda.tolist()}:
        functions = radial_functions(K, momentum, rho * np.r_[np.cos(chi), np.sin(chi)])
        radial[:, momentum, : len(functions)] = np.split(functions, 2, axis=1)
    product = radial[0, l, n] * radial[1, Lambda, N] / hyperradial_functions(1, K, rho)
    angular = np.array(
        [_perpendicular(*pair, L) for pair in zip(l.tolist(), Lambda.tolist(), strict=True)]
    )
    values = product[:, :, None] * angular[:, None, :]
    return {
        name: np.tensordot((even + odd).T, values, 1)
        for name, (_, even, odd) in harmonics(K, L).items()
    }


class _Group(NamedTuple):
    """The multiplets of one spin, symmetry and m, which share their dependence on phi."""

    kind: tuple[int, str, int]  # 2S, the symmetry and the sign of the odd partner
    m: int
    values: Array  # [chi, multiplet and spin projection, total projection]
    multiplets: NDArray[np.intc]  # as `integrate_hyperradius` takes them


def _groups(basis: HypersphericalBasis, two_J: int, chi: Array) -> list[_Group]:
    # A turn by pi about the normal maps these projections onto the others, which give the same.
    projections = np.array([two_M for two_M in range(-two_J, two_J + 1, 2) if two_M % 4 == 1])
    body_frame = cache(lambda K, L: _body_frame(K, L, chi))
    counts = {K: (basis.nmax - K) // 2 + 1 for K in range(basis.nmax % 2, basis.nmax + 1, 2)}
    first_function = dict(
        zip(counts, itertools.accumulate(counts.values(), initial=0), strict=False)
    )

    @cache
    def coupling(L: int, two_S: int) -> tuple[NDArray[Any], Array]:
        spins = np.arange(-two_S, two_S + 1, 2)[:, None]
        pairs = np.broadcast_arrays(projections - spins, spins)
        factors = [
            clebsch_gordan(2 * L, int(a), two_S, int(b), two_J)
            for a, b in zip(*map(np.ravel, pairs), strict=True)
        ]
        return np.clip(L + pairs[0] // 2, 0, 2 * L), np.reshape(factors, pairs[0].shape)

    def values(item: Multiplet) -> Array:
        places, factors = coupling(item.L, item.two_S)
        return np.asarray(
            body_frame(item.K, item.L)[item.symmetry][item.column][:, places] * factors
        )

    groups = []
    for (two_S, symmetry, m), members in itertools.groupby(basis.multiplets, lambda item: item[:3]):
        items = list(members)
        spans = [
            (basis.first_state[item], first_function[item.K], counts[item.K]) for item in items
        ]
        stacked = np.concatenate(list(map(values, items)), axis=1) * math.sqrt(2 / (two_J + 1))
        groups.append(
            _Group((two_S, symmetry, partner_sign(m)), m, stacked, np.array(spans, np.intc))
        )
    return groups


def _spinors(basis: HypersphericalBasis, kind: tuple[int, str, int]) -> NDArray[Any]:
    """Return z [spin projection, eight spins, t], where the state goes as Re(exp(i m phi) z)."""
    two_S, symmetry, sign = kind
    amplitudes = basis.amplitudes[two_S, symmetry] * [[1j * sign, 1], [1, 1j * sign]]
    is_odd = ((1 - np.arange(-two_S, two_S + 1, 2)) // 2 + basis.nmax) % 2
    spins = coupled_spins(two_S).swapaxes(1, 2)
    return np.asarray(np.where(is_odd, -1j, 1)[:, None, None] * (spins @ amplitudes))


def term_sums(
    integrals: Integrals,
    nmax: int,
    two_J: int,
    two_T: int,
    factors: Array,
    report: Callable[[float], object],
) -> list[Array]:
    """Return, for each row of `factors`, that combination of the terms in `nucleon_basis`."""
    basis, (spin, isospin) = HypersphericalBasis(nmax, two_J, two_T), term_matrices(two_T)
    groups, rank = _groups(basis, two_J, integrals.chi), integrals.hyperradial.shape[2]
    results = [allocate((basis.size,) * 2, "the force", "lower nmax") for _ in factors]
    operator = np.einsum("ox,xpab,xtu->opatbu", factors / 2, spin, isospin)
    operator = operator.reshape(*operator.shape[:2], 16, 16)

    @cache
    def couplings(bra: tuple[int, str, int], ket: tuple[int, str, int], sign: int) -> list[Array]:
        """Return the factors of the weights at m - m', which has this sign, and at m + m'."""
        left, right = (_spinors(basis, kind).reshape(-1, 16) for kind in (bra, ket))
        both = [(z @ operator @ right.T).transpose(0, 2, 3, 1) for z in (left.conj(), left)]
        parts = [
            np.concatenate([z.real, -s * z.imag], axis=-1)
            for z, s in zip(both, (sign, 1), strict=True)
        ]
        return [part.reshape(-1, part.shape[-1]) for part in parts]

    for i, bra in enumerate(groups):
        for ket in groups[i:]:
            by_difference, by_sum = couplings(bra.kind, ket.kind, 1 if ket.m >= bra.m else -1)
            weights = by_difference @ integrals.weights[abs(ket.m - bra.m) // 2]
            weights += by_sum @ integrals.weights[(ket.m + bra.m) // 2]
            sizes = len(bra.multiplets), len(ket.multiplets)
            products = (bra.values @ ket.values.swapaxes(1, 2)).reshape(
                -1, sizes[0], bra.kind[0] + 1, sizes[1], ket.kind[0] + 1
            )
            products = products.transpose(1, 3, 2, 4, 0).reshape(math.prod(sizes), -1)
            for angular, result in zip(
                products @ weights.reshape(len(factors), -1, rank), results, strict=True
            ):
                integrate_hyperradius(
                    angular, integrals.hyperradial, bra.multiplets, ket.multiplets, result
                )
        report(0.8 * (1 - (1 - bra.multiplets[-1, 0] / basis.size) ** 2))
    for result in results:
        mirror_upper_triangle(result)
        mirror_upper_triangle(basis.in_nucleon_basis(result))
    return results
