"""Slips in a user's potential, mesh or units give the right value or a message, at each entry."""

import math

import numpy as np
import pytest

from moshbrac import threebody as th
from moshbrac import twobody as tb

from helpers import assert_close, optional

ENTRIES = {
    "two bodies": lambda f: tb.Relative.from_potential(
        lambda r, wave: wave.central * f(r), 20, 4
    ).matrix(0, 0, 1, 1, 0),
    "three bodies": lambda f: th.spinless_hamiltonian(f, 20, 4, 0, symmetry="symmetric"),
}


@pytest.fixture(params=ENTRIES)
def elements(request):
    return ENTRIES[request.param]


def well(r):
    return -50 * np.exp(-r * r)


def mesh(points, end=8):
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return end * (nodes + 1) / 2, end * weights / 2


def s_wave(values, k, weights, nmax=10):
    return tb.Relative.from_momentum(
        lambda w: values if w.lp == w.l == 0 else 0, k, weights, 20, nmax
    )


def yukawa(k, mass):
    return (
        -25
        / math.pi
        / np.outer(k, k)
        * np.log1p(4 * np.outer(k, k) / ((k[:, None] - k) ** 2 + mass**2))
    )


@pytest.fixture(params=["astropy", "pint"])
def unit(request):
    if request.param == "pint":
        return optional("pint").get_application_registry().Unit
    return optional("astropy.units").Unit


def test_units_of_a_potential(elements, unit):
    assert_close(elements(lambda r: well(r) * unit("MeV")), elements(well))
    assert_close(elements(lambda r: -9 * unit("MeV*fm") / r), elements(lambda r: -9 / r))
    with pytest.raises(ValueError, match=r"carries the unit k.*\.to\('MeV'\)"):
        elements(lambda r: 1000 * well(r) * unit("keV"))


def test_units_of_matrices_and_meshes(unit):
    k, weights = mesh(60)
    values, per_fm = yukawa(k, 1.5), unit("1/fm")
    with_units = s_wave(values * unit("MeV*fm**3"), k * per_fm, weights * per_fm)
    assert_close(with_units.matrix(0, 0, 0, 0, 0), s_wave(values, k, weights).matrix(0, 0, 0, 0, 0))
    assert tb.kinetic(20 * unit("MeV"), 0).hw == 20
    for call in [
        lambda: s_wave(values * unit("keV*fm**3"), k, weights),
        lambda: s_wave(values, k * unit("MeV"), weights),
        lambda: tb.Relative.from_matrices(lambda w: [np.ones(1) * unit("keV")], 20, 0),
        lambda: tb.minnesota(2e4 * unit("keV"), 0),
    ]:
        with pytest.raises(ValueError, match="carries the unit"):
            call()


@pytest.mark.parametrize("s", [1, 1e-21, 1e12])
def test_no_tolerance_has_a_unit(s):
    def spinless(potentials):
        return th.spinless_hamiltonian(potentials, 1.5 * s, 8, 0, symmetry="symmetric", hbar2_m=s)

    assert_close(np.linalg.eigvalsh(spinless(lambda r: -s * (r < 1.3)))[0] / s, 0.249939, 1e-6)
    k, weights = mesh(60, 2)
    with pytest.warns(RuntimeWarning, match="ends at"):
        tb.Relative.from_momentum(
            lambda w: s * w.central * np.ones((60, 60)), k, weights, 20 * s, 10, hbar2_m=41 * s
        )
    for message, call in {
        "too singular": lambda: spinless(lambda r: s / r**3),
        "grows too fast": lambda: spinless(lambda r: s * np.exp(0.75 * r * r)),
        "potentials differ": lambda: spinless(
            [lambda r: s * r, lambda r: s * r, lambda r: 2 * s * r]
        ),
        "not symmetric": lambda: tb.Relative.from_potential(lambda r, w: s * w.lp / r, 20, 4),
        "two_Tz must be given": lambda: th.nucleon_hamiltonian(s * tb.coulomb(20, 2), 2, 1, 1),
    }.items():
        with pytest.raises(ValueError, match=message):
            call()


def test_a_weak_potential_is_as_accurate_as_a_strong_one():
    weak, strong = (ENTRIES["two bodies"](lambda r, s=s: s * (r < 1.3)) / s for s in (1e-21, 1e3))
    assert_close(weak, strong, 1e-13)


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (lambda r: np.sum([well(r), 3 * well(2 * r)]), "no constant.*axis=0"),
        (lambda r: np.exp(-r) + np.max([well(r), well(2 * r) + 9]), "axis=0"),
        (lambda r: well(r) / np.linalg.norm(r), "axis=0"),
        (np.vectorize(lambda r: 0 if r < 0.5 else well(r)), "truncated to integers"),
        (np.vectorize(lambda r: 0 if r < 0.5 or r > 1.5 else -0.7), "truncated to integers"),
        (lambda r: -9 if r < 1 else 0, "array of distances.*np.where"),
    ],
)
def test_values_that_depend_on_the_array(elements, f, message):
    with pytest.raises(ValueError, match=message):
        elements(f)


@pytest.mark.parametrize(
    ("f", "same"),
    [
        (lambda r: -3, lambda r: np.full(len(r), -3.0)),
        (np.vectorize(lambda r: -35 if r < 2 else 0), lambda r: -35.0 * (r < 2)),
        (
            np.vectorize(lambda r: 0 if 1 < r < 2 else well(r / 2)),
            lambda r: well(r / 2) * ((r <= 1) | (r >= 2)),
        ),
        (lambda r: -50 / (np.exp(0.1 * r) - 1), lambda r: -50 / np.expm1(0.1 * r)),
        (lambda r: -1 / (1 - np.exp(-r / 100)), lambda r: 1 / np.expm1(-r / 100)),
        (lambda r: np.exp(-r) / (1 - np.exp(-r)) ** 2, lambda r: np.exp(-r) / np.expm1(-r) ** 2),
        (np.vectorize(lambda r: -5 / (math.exp(r / 9) - 1)), lambda r: -5 / np.expm1(r / 9)),
        (lambda r: 1e3 * (r > 20), lambda r: 0),
    ],
)
def test_ordinary_potentials(elements, f, same):
    assert_close(elements(f), elements(same), 1e-10)


def test_an_array_of_integers():
    k, weights = mesh(60)
    with pytest.raises(ValueError, match="truncated to integers"):
        ENTRIES["three bodies"](lambda r: well(r).astype(int))
    with pytest.raises(ValueError, match="truncated to integers"):
        s_wave(yukawa(k, 1).astype(int), k, weights)


def test_functions_of_the_wrong_kind(elements):
    with pytest.raises(TypeError, match=r"array of distances.*np\.exp"):
        elements(lambda r: math.exp(-r))
    for call, parameters in [
        (lambda: tb.Relative.from_potential(well, 20, 2), "r, wave"),
        (lambda: tb.Relative.from_matrices(lambda lp, l: 0, 20, 2), "wave"),
        (lambda: tb.Relative.from_momentum(lambda kp, k: 0, *mesh(40), 20, 2), "wave"),
        (lambda: th.spinless_hamiltonian(lambda r, wave: r, 20, 2, 0), "r"),
    ]:
        with pytest.raises(TypeError, match=rf"is called with \({parameters}\)"):
            call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: tb.Relative.from_potential(lambda r, w: well(r), 20, 4),
        lambda: tb.Relative.from_potential(lambda r, w: well(r) + w.tensor * np.exp(-r), 20, 4),
        lambda: tb.Relative.from_momentum(lambda w: yukawa(mesh(60)[0], 2), *mesh(60), 20, 4),
    ],
)
def test_a_central_force_without_its_factor(call):
    with pytest.warns(RuntimeWarning, match="wave.central") as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(("mass", "points"), [(0.2, 40), (0.2, 60), (0.05, 100), (0.4, 40)])
def test_an_unresolved_peak(mass, points):
    with pytest.warns(RuntimeWarning, match="peak at k' = k"):
        s_wave(yukawa(mesh(points)[0], mass), *mesh(points))


@pytest.mark.parametrize(("mass", "points"), [(0.2, 140), (0.4, 60), (0.7, 40)])
def test_a_resolved_peak(mass, points):
    local = tb.Relative.from_potential(lambda r, w: -50 * w.central * np.exp(-mass * r) / r, 20, 10)
    v = s_wave(yukawa(mesh(points)[0], mass), *mesh(points))
    assert_close(v.matrix(0, 0, 0, 0, 0), local.matrix(0, 0, 0, 0, 0), 2e-5)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda k, w: (197.33 * k, 197.33 * w), "seems that it is in MeV[^,]*, [^,]*$"),
        (lambda k, w: (k, w * k * k), r"seems that the weights include k\^2$"),
        (lambda k, w: (k, w * 2 / math.pi), "seems that the weights include 2/pi$"),
        (lambda k, w: (k, w * k * k * 2 / math.pi), r"k\^2, and the weights include 2/pi$"),
        (lambda k, w: (w, k), "swapped$"),
    ],
)
@pytest.mark.parametrize("points", [30, 100])
def test_a_mesh_that_is_no_quadrature_over_dk(slip, message, points):
    with pytest.raises(ValueError, match=message):
        s_wave(0, *slip(*mesh(points)))


@pytest.mark.filterwarnings("ignore:the momentum mesh")
@pytest.mark.parametrize("points", [12, 13, 14])
def test_a_mesh_of_few_points(points):
    k, weights = mesh(points, 2.5)
    local = ENTRIES["two bodies"](lambda r: -50 * np.exp(-9 * r) / r)
    assert_close(s_wave(yukawa(k, 9), k, weights, 0).matrix(0, 0, 0, 0, 0), local[:1, :1], 1e-3)
