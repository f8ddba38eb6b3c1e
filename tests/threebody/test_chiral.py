"""The chiral terms against reference values, closed forms and direct integration."""

import csv
import math

import mpmath
import numpy as np
import pytest

import moshbrac as mb
from moshbrac import threebody as th
from moshbrac import twobody as tb
from moshbrac.threebody._force.chiral import source as chiral

import force_accuracy
from helpers import DATA, assert_close
from models import NUHAMIL_HBAR2_M

HBAR_C, G_A, F_PI, M_PI, LAMBDA_CHI = 197.32705, 1.29, 92.2, 138.038, 700
ALL_TERMS = {"c1": -0.8, "c3": -3.2, "c4": 5.4, "cD": 1.3, "cE": -0.4}

with open(DATA / "three_nucleon_terms.csv") as file:
    REFERENCES = list(csv.reader(file))[1:]


@pytest.mark.parametrize("row", REFERENCES, ids=lambda row: "-".join(row[:8]))
def test_reference_terms(row):
    hw, nmax, two_J, two_T, local, nonlocal_, power = map(int, row[:7])
    cutoffs = {"local_cutoff": local or None, "nonlocal_cutoff": nonlocal_ or None, "power": power}
    force = th.Force.chiral(hw, nmax, **{row[7]: 1}, **cutoffs, hbar2_m=NUHAMIL_HBAR2_M)
    matrix = force.matrix(two_J, (-1) ** nmax, two_T)
    assert np.array_equal(matrix, matrix.T)
    found = [*np.linalg.eigvalsh(matrix)[[0, -1]], matrix.trace()]
    assert_close(found, np.array(row[8:], float), 1e-5 if nonlocal_ else 1e-6)


@pytest.mark.parametrize(("hw", "cutoff", "power"), [(8, 1000, 2), (16, 394, 4), (50, 300, 3)])
def test_the_nonlocal_contact_term_is_separable(hw, cutoff, power):
    b = math.sqrt(tb.HBAR2_M / hw) / HBAR_C

    def at_origin(nu):
        def integrand(x):  # x is the square of the hypermomentum
            regulator = mpmath.exp(-((x / (2 * (b * cutoff) ** 2)) ** power))
            terms = [
                math.comb(nu + 2, nu - k) * (-x) ** k / math.factorial(k) for k in range(nu + 1)
            ]
            return x * x * sum(terms) * mpmath.exp(-x / 2) * regulator

        norm = math.sqrt(2 / ((nu + 1) * (nu + 2)) / math.pi**3)
        return norm * float(mpmath.quad(integrand, [0, 1, 3, 9, 27, 81, 200])) / 16

    # The contact acts only where all three meet, and there tau1.tau2 averages to -1.
    strength = -3 / (F_PI**4 * LAMBDA_CHI) / (3**1.5 * b**6)
    squares = np.array([at_origin(nu) ** 2 for nu in range(5)])
    force = th.Force.chiral(hw, 8, cE=1, nonlocal_cutoff=cutoff, power=power)
    matrix = force.matrix(1, 1, 1)
    assert_close(
        np.linalg.eigvalsh(matrix), np.r_[strength * squares.sum(), np.zeros(len(matrix) - 1)], 1e-8
    )
    assert_close(matrix[0, 0], strength * squares[0], 1e-8)
    assert_close(force.matrix(3, 1, 1), 0, 1e-10)


def test_the_lowest_state_by_direct_integration():
    b2, (x, w) = tb.HBAR2_M / 14 / HBAR_C**2, np.polynomial.legendre.leggauss(80)
    q, p, cosine = np.ix_(700 * (x + 1), 700 * (x + 1), x)
    weights = np.einsum("i,j,k", 700 * w, 700 * w, w) * (q * p) ** 2 / (8 * math.pi**4)
    density = weights * np.exp(-b2 * (q * q + p * p + q * p * cosine) / 2 - (q**4 + p**4) / 450**4)
    # In this state sigma2.sigma3 tau2.tau3 averages to -3, and tau2.tau3 to -1.
    exchanges = q * p * cosine / ((q * q + M_PI**2) * (p * p + M_PI**2))
    g = G_A**2 / (4 * F_PI**4) / 1000
    expected = {
        "cE": -3 / (F_PI**4 * LAMBDA_CHI) * density.sum(),
        "c1": 12 * g * M_PI**2 * (density * exchanges).sum(),
    }
    for term, value in expected.items():
        force = th.Force.chiral(14, 0, local_cutoff=450, **{term: 1})
        assert_close(force.matrix(1, 1, 1), [[value]], 1e-9)


@pytest.mark.parametrize("cutoffs", [{"local_cutoff": 500}, {"nonlocal_cutoff": 450, "power": 4}])
@pytest.mark.parametrize("channel", [(1, 1, 1), (7, -1, 3)])
def test_a_smaller_nmax_is_a_leading_corner(cutoffs, channel):
    small, large = (
        th.Force.chiral(12, nmax, **ALL_TERMS, **cutoffs).matrix(*channel) for nmax in (5, 14)
    )
    assert np.abs(small).max() > 0.01
    assert_close(large[: len(small), : len(small)], small, 1e-8)


def test_a_large_local_cutoff_leaves_the_nonlocal_force():
    limit, *near = (
        th.Force.chiral(20, 3, **ALL_TERMS, local_cutoff=local, nonlocal_cutoff=400).matrix(
            3, -1, 1
        )
        for local in (None, 2000, 4000)
    )
    assert_close((16 * near[1] - near[0]) / 15, limit, 1e-4)  # the difference goes as cutoff^-4


@pytest.mark.parametrize(
    "case", [(8, 6, 1000, None, 2), (50, 7, None, 1000, 4), (50, 6, 300, 300, 3)]
)
def test_the_mesh_is_converged(case):
    assert force_accuracy.mesh_error(*case) < 1e-7


def test_other_constants_repeat_no_work(monkeypatch):
    options = {"hw": 21, "nmax": 6, "local_cutoff": 450}
    parts = [th.Force.chiral(**options, **{term: 1}).matrix(3, 1, 1) for term in ALL_TERMS]
    with monkeypatch.context() as patch:
        patch.delattr(chiral, "term_sums")
        whole = th.Force.chiral(**options, **ALL_TERMS).matrix(3, 1, 1)
    assert_close(whole, np.tensordot(list(ALL_TERMS.values()), parts, 1), 1e-12)
    # Where the five terms are too large to keep, their sum is computed alone.
    monkeypatch.setattr(chiral, "_terms", {})
    monkeypatch.setattr(chiral, "_CACHE_BYTES", 6 * whole.nbytes)
    for two_J in (5, 3, 1):
        force = th.Force.chiral(**options, **ALL_TERMS)
        force.matrix(two_J, 1, 1)
        assert sum(5 * terms[0].nbytes for terms in chiral._terms.values()) <= 6 * whole.nbytes
    monkeypatch.setattr(chiral, "_CACHE_BYTES", 0)
    assert_close(force.matrix(3, 1, 1), whole, 1e-12)


def test_channels_that_are_used_once_stay_out_of_the_cache(tmp_path):
    force = th.Force.named("3NF500", 20, 3)
    force.matrix(1, 1, 1)
    assert chiral._terms
    mb.clear_caches()
    force.store(tmp_path / "force")
    force.to_lab(2, 3).write(tmp_path / "v.me3j")
    assert not chiral._terms


def test_the_physical_constants_scale_the_terms():
    def contact(**constants):
        return th.Force.chiral(20, 2, cD=1, local_cutoff=500, **constants).matrix(1, 1, 1)

    assert_close(contact(g_A=2 * G_A, f_pi=2 * F_PI, lambda_chi=350), contact() / 4)
    assert np.abs(contact(m_pi=300) - contact()).max() > 0.01


def test_the_triton_has_one_energy_at_two_frequencies():
    energies = []
    for hw in (22, 28):
        v = tb.Relative.from_potential(lambda r, w: -70 * w.central * np.exp(-r * r / 2.5), hw, 22)
        force = th.Force.named("EM1.8/2.0", hw, 22, cE=-1)
        energies.append(
            [th.nucleon_operator(v, 22, 1, 1, force=w).energies()[0] for w in (None, force)]
        )
    (bare, first), (_, second) = energies
    assert abs(first - bare) > 0.5 and abs(first - second) < 0.005


def test_what_cannot_be_converged_is_refused(monkeypatch):
    monkeypatch.delattr(chiral, "_integrals")  # so that any work would fail in another way
    with pytest.raises(ValueError, match="cannot be converged"):
        th.Force.chiral(20, 4, cE=1, local_cutoff=1e6)
