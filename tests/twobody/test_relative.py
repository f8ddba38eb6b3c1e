"""Relative operators: quadrature against closed forms, momentum space, arithmetic, bad input."""

import math
import pickle

import mpmath
import numpy as np
import pytest

from moshbrac import twobody as tb

from helpers import assert_close
from models import assert_same_operator, model, noncentral

HW, B = 20, math.sqrt(2 * tb.HBAR2_M / 20)


def central(f, nmax=6, jmax=None):
    return tb.Relative.from_potential(lambda r, wave: wave.central * f(r), HW, nmax, jmax=jmax)


def by_moments(moment, np_, lp, n, l):
    """<n' lp|V|n l> from moment(p), the integral of x^p exp(-x^2) V, in 120 digits."""
    with mpmath.workdps(120):

        def series(n, l):
            norm = mpmath.sqrt(2 * mpmath.factorial(n) / mpmath.gamma(n + l + 1.5))
            return [
                norm * (-1) ** k * mpmath.binomial(n + l + 0.5, n - k) / mpmath.factorial(k)
                for k in range(n + 1)
            ]

        products = np.convolve(np.array(series(np_, lp)), np.array(series(n, l)))
        return float(
            sum(c * moment(mpmath.mpf(lp + l + 2 + 2 * k)) for k, c in enumerate(products))
        )


def gaussian(depth, width):
    decay = 1 + (mpmath.mpf(B) / width) ** 2
    return lambda p: depth * mpmath.gamma((p + 1) / 2) / (2 * decay ** ((p + 1) / 2))


def yukawa(p):
    rate = mpmath.mpf(3.11) * B
    cylinder = mpmath.pcfd(-p, rate / mpmath.sqrt(2))
    return 1438.72 / B * 2 ** (-p / 2) * mpmath.gamma(p) * mpmath.exp(rate**2 / 8) * cylinder


POTENTIALS = {
    "gaussian": (lambda r: -80 * np.exp(-((r / 1.6) ** 2)), gaussian(-80, 1.6)),
    "core": (lambda r: 1e5 * np.exp(-((r / 0.05) ** 2)), gaussian(1e5, 0.05)),
    "1/r": (lambda r: 1 / r, lambda p: mpmath.gamma(p / 2) / 2 / B),
    "r^2": (lambda r: r * r, lambda p: mpmath.gamma((p + 3) / 2) / 2 * B * B),
    "yukawa": (lambda r: 1438.72 * np.exp(-3.11 * r) / r, yukawa),
    "well": (
        lambda r: np.where(r < 2.0363, -35, 0),
        lambda p: -35 * mpmath.gammainc((p + 1) / 2, 0, (mpmath.mpf(2.0363) / B) ** 2) / 2,
    ),
}


@pytest.mark.parametrize("name", POTENTIALS)
def test_quadrature_at_100_quanta(name):
    f, moment = POTENTIALS[name]
    v = tb.Relative.from_potential(
        lambda r, w: f(r) if w.l in (0, 1, 60) and not w.s else 0, HW, 100
    )
    for l, np_, n in [(0, 0, 0), (0, 1, 0), (0, 50, 50), (0, 50, 3), (1, 49, 20), (60, 20, 19)]:
        assert_close(v.matrix(l, l, 0, l, 0)[np_, n], by_moments(moment, np_, l, n, l), 1e-10)


def test_a_tensor_force_as_singular_as_pion_exchange():
    v = tb.Relative.from_potential(lambda r, wave: wave.tensor / r**3, HW, 8)
    expected = by_moments(lambda p: mpmath.gamma((p - 2) / 2) / 2 / B**3, 3, 0, 2, 2)
    assert_close(v.matrix(0, 2, 1, 1, 0)[3, 2], math.sqrt(8) * expected, 1e-10)
    assert np.array_equal(v.matrix(2, 0, 1, 1, 0), v.matrix(0, 2, 1, 1, 0).T)


def test_the_factors_of_a_wave():
    def by_factors(r, wave):
        forces = 25 * np.exp(-r * r / 2) * wave.tensor + 10 * np.exp(-r * r) * wave.spin_orbit
        return -forces

    total = tb.Relative.from_potential(by_factors, HW, 8, hbar2_m=41.47) + model("minnesota", 8)
    assert_same_operator(total, model("noncentral", 8), 1e-12)


def test_built_in_operators():
    assert_close(
        tb.coulomb(HW, 2).matrix(0, 0, 0, 0, -1)[0, 0], 2.8799291 / B / math.sqrt(math.pi), 1e-8
    )
    assert not tb.coulomb(HW, 2).matrix(0, 0, 0, 0, 0).any()
    oscillator = tb.kinetic(HW, 9) + central(lambda r: HW / 2 * (r / B) ** 2, 9)
    assert_close(oscillator.matrix(1, 1, 1, 2, 1), np.diag(HW * (2 * np.arange(5) + 2.5)), 1e-11)


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (lambda r: r**-3.0, "too singular"),
        (lambda r: np.exp((r / B) ** 2), "grows too fast"),
        (lambda r: 1 / abs(r - 1.2345), "cannot resolve .* near r = 1.234|must be finite"),
        (lambda r: np.sin(1e7 * r), "cannot resolve"),
        (lambda r: np.exp(-r).astype(np.float32), "noisy"),
        (lambda r: np.where(r > 3, np.nan, 1), "must be finite, but is nan"),
        (lambda r: r[:5], "one value per distance"),
    ],
)
def test_unresolved_potentials(f, message):
    with np.errstate(divide="ignore"), pytest.raises(ValueError, match=message):
        central(f)


def mesh(points, end):
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return end * (nodes + 1) / 2, end * weights / 2


def gaussian_s_wave(k, decay):
    """(2 / pi) times the integral of r^2 j0(k' r) exp(-decay r^2) j0(k r)."""
    terms = [np.exp(-((k[:, None] + sign * k) ** 2) / (4 * decay)) for sign in (-1, 1)]
    values = (terms[0] - terms[1]) / (2 * math.sqrt(math.pi * decay) * k[:, None] * k)
    return lambda wave: 100 * values if wave.lp == wave.l == 0 else 0


def test_momentum_space():
    k, weights = mesh(160, 12)
    local = tb.Relative.from_potential(
        lambda r, w: 100 * np.exp(-r * r) * (w.l == w.lp == 0), HW, 100, jmax=1
    )
    v = tb.Relative.from_momentum(gaussian_s_wave(k, 1), k, weights, HW, 100, jmax=1)
    assert_same_operator(v, local, 1e-10)


def test_poor_momentum_meshes():
    k, weights = mesh(20, 8)
    with pytest.raises(ValueError, match="20 points is too coarse for nmax = 20"):
        tb.Relative.from_momentum(gaussian_s_wave(k, 1), k, weights, HW, 20)
    k, weights = mesh(40, 8)
    with pytest.warns(RuntimeWarning, match="too coarse for the interaction"):
        tb.Relative.from_momentum(gaussian_s_wave(k, 0.005), k, weights, HW, 4)
    k, weights = mesh(60, 2)
    with pytest.warns(RuntimeWarning, match="ends at 2 / fm"):
        tb.Relative.from_momentum(gaussian_s_wave(k, 1), k, weights, HW, 20)


def test_arithmetic_and_resizing():
    v, t, wave = model("noncentral", 8), tb.kinetic(HW, 6, hbar2_m=41.47), (0, 0, 1, 1, 0)
    combined = sum([np.float64(0.5) * v, -t / 4]) - v
    assert combined.nmax == 6
    assert_close(combined.matrix(*wave), -v.matrix(*wave)[:4, :4] / 2 - t.matrix(*wave) / 4)
    assert_same_operator(v.resized(4), model("noncentral", 4), 1e-12)
    padded = v.resized(12, jmax=2)
    assert (padded.nmax, padded.jmax) == (12, 2) and not padded.matrix(2, 2, 1, 3, 0).any()
    assert np.array_equal(padded.matrix(*wave), np.pad(v.matrix(*wave), (0, 2)))
    v.matrix(*wave)[:] = 0
    assert_same_operator(
        pickle.loads(pickle.dumps(v)),
        tb.Relative.from_potential(noncentral, HW, 8, hbar2_m=41.47),
        0,
    )


def square(wave, value):
    return np.full(((4 - wave.lp) // 2 + 1, (4 - wave.l) // 2 + 1), value)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tb.kinetic(20, 4) + tb.kinetic(16, 4), "hw is 20.0 and 16.0"),
        (lambda: tb.kinetic(20, 4) + tb.kinetic(20, 4, hbar2_m=41), "hbar2_m is"),
        (lambda: tb.kinetic(20, 4) * math.nan, "must be finite"),
        (lambda: tb.kinetic(20, 4).to_lab(3), "nmax = 4 is too small for e2max = 6"),
        (lambda: tb.kinetic(20, 4).matrix(0, 0, 1, 1, 1), "no wave has"),
        (lambda: tb.kinetic(20, 4).matrix(0, 0, 0, 0, 2), "^tz must"),
        (lambda: tb.minnesota(0, 4), "^hw must"),
        (lambda: tb.minnesota(20, -1), "^nmax must"),
        (lambda: tb.coulomb(20, 4, jmax=1.5), "^jmax must"),
        (
            lambda: tb.Relative.from_matrices(lambda w: np.triu(square(w, 1.0)), 20, 4),
            "not symmetric",
        ),
        (lambda: tb.Relative.from_matrices(lambda w: square(w, w.lp), 20, 4), "lp and l exchanged"),
        (lambda: tb.Relative.from_matrices(lambda w: square(w, np.nan), 20, 4), "NaN"),
        (lambda: tb.Relative.from_matrices(lambda w: 1.0, 20, 4), "must have the shape"),
        (lambda: tb.Relative.from_potential(lambda r, w: w.lp / r, 20, 4), "not symmetric"),
        (lambda: tb.Relative.from_momentum(lambda w: 0, [1, 2], [1], 20, 4), "of one length"),
        (lambda: tb.Relative.from_momentum(lambda w: 0, [1, -2], [1, 1], 20, 4), "^k must"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
