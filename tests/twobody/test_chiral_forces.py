"""The built-in chiral pair forces: against their authors' programs, and against experiment."""

import csv
import json
import math
import re

import numpy as np
import pytest

from moshbrac import threebody as th
from moshbrac import twobody as tb
from moshbrac.twobody._chiral import matrices, partial_waves

from helpers import DATA, ROOT, assert_close

HBAR_C = 197.32705
with open(DATA / "pair_forces.csv") as file:
    REFERENCES = list(csv.DictReader(file))


def momenta(count=80, scale=1.5):
    x, weights = np.polynomial.legendre.leggauss(count)
    angle = math.pi / 4 * (x + 1)
    return scale * np.tan(angle), scale * math.pi / 4 * weights / np.cos(angle) ** 2


def hbar2_m(name, tz=0):
    return HBAR_C**2 / tb.CHIRAL_FORCES[name].nucleons[tz + 1]


def coupled(name, k, ls, s, j, tz):
    return np.block([[tb.chiral_matrix(name, k, lp, l, s, j, tz) for l in ls] for lp in ls])


def on_shell_k_matrix(name, k0, ls, s, j, tz):
    """Solve the Lippmann-Schwinger equation, with the principal value by subtraction."""
    k, weights = momenta()
    propagator = weights / (k0**2 - k**2) / hbar2_m(name, tz)
    measure = np.tile(np.r_[propagator * k**2, -(k0**2) * propagator.sum()], len(ls))
    v = coupled(name, np.r_[k, k0], ls, s, j, tz)
    K = np.linalg.solve(np.eye(len(v)) - v * measure, v)
    return -math.pi / 2 * k0 / hbar2_m(name, tz) * K[len(k) :: len(k) + 1, len(k) :: len(k) + 1]


@pytest.mark.parametrize("name", tb.CHIRAL_FORCES)
def test_reference_values(name):
    rows = [row for row in REFERENCES if row["name"] == name]
    assert len(rows) == 120
    k = sorted({float(row[side]) for row in rows for side in ("kp", "k")})
    found = [
        tb.chiral_matrix(name, k, *(int(row[x]) for x in ("lp", "l", "s", "j", "tz")))[
            k.index(float(row["kp"])), k.index(float(row["k"]))
        ]
        for row in rows
    ]
    expected = [float(row["value"]) for row in rows]
    assert_close(found, expected, 2e-7 if name == "N3LO_EM500" else 1e-9)
    assert json.loads(json.dumps(tb.CHIRAL_FORCES[name].record()))["publication"]


@pytest.mark.parametrize(
    ("name", "energy", "d_state"),
    [
        ("N3LO_EM500", -2.224575, 4.514),
        ("N2LO_opt", -2.224586, 4.046),
        ("N2LO_sat", -2.224576, 3.461),
        ("DN2LOGO394", -2.229799, 2.970),
        ("DN2LOGO450", -2.235820, 3.122),
        ("N4LO_EMN500", -2.224576, 4.102),
    ],
)
def test_deuterons(name, energy, d_state):
    found = deuteron(name)
    assert_close(found[0], energy, 2e-6)
    assert_close(found[1], d_state, 1e-3)


def deuteron(name):
    k, weights = momenta()
    root = np.tile(np.sqrt(weights) * k, 2)
    v = root[:, None] * coupled(name, k, (0, 2), 1, 1, 0) * root
    energies, states = np.linalg.eigh(v + np.diag(hbar2_m(name) * np.tile(k, 2) ** 2))
    return energies[0], 100 * (states[len(k) :, 0] ** 2).sum()


def test_the_manuals_deuterons():
    page = (ROOT / "docs" / "pair_forces.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+)` \| (-[\d.]+) \| ([\d.]+) \|", page, re.M)
    assert [row[0] for row in rows] == list(tb.CHIRAL_FORCES)
    for name, energy, d_state in rows:
        found = deuteron(name)
        assert_close(found[0], float(energy), 7e-6)
        assert_close(found[1], float(d_state), 6e-3)


@pytest.mark.parametrize(
    ("name", "ls", "s", "tz", "length", "tol"),
    [
        # Entem and Machleidt (2003), and Entem, Machleidt and Nosyk (2017); pp is without Coulomb.
        ("N3LO_EM500", (0,), 0, 0, -23.732, 0.005),
        ("N3LO_EM500", (0,), 0, 1, -18.900, 0.005),
        ("N3LO_EM500", (0,), 0, -1, -17.083, 0.005),
        ("N3LO_EM500", (0, 2), 1, 0, 5.417, 0.001),
        ("N4LO_EMN500", (0,), 0, 0, -23.738, 0.005),
        ("N4LO_EMN500", (0,), 0, 1, -18.950, 0.005),
        ("N4LO_EMN500", (0, 2), 1, 0, 5.420, 0.001),
    ],
)
def test_scattering_lengths(name, ls, s, tz, length, tol):
    k0 = 1e-4
    assert_close(-on_shell_k_matrix(name, k0, ls, s, s, tz)[0, 0] / k0, length, tol)


@pytest.mark.parametrize("name", ["N3LO_EM500", "N4LO_EMN500"])
@pytest.mark.parametrize(
    ("l", "s", "j", "degrees"),
    # np at 50 MeV, from the Nijmegen analysis: V. G. J. Stoks et al., Phys. Rev. C 48 (1993) 792.
    [(0, 0, 0, 40.54), (1, 1, 0, 10.70), (1, 0, 1, -9.67), (1, 1, 1, -8.25), (2, 1, 2, 8.97)],
)
def test_phase_shifts(name, l, s, j, degrees):
    k0 = math.sqrt(50 / 2 / hbar2_m(name))
    phase = math.degrees(math.atan(on_shell_k_matrix(name, k0, (l,), s, j, 0)[0, 0]))
    assert_close(phase, degrees, 0.025 * abs(degrees) + 0.3)  # the quality of a fit


def test_a_triton_without_three_nucleon_force():
    v = tb.chiral("NNLOopt", 24, 12, jmax=5)
    assert_close(th.nucleon_operator(v, 12, 1, 1, two_Tz=1).energies()[0], -8.156517, 2e-6)


@pytest.mark.parametrize(
    ("name", "hw", "nmax", "jmax"),
    [
        ("LO_EMN550", 8, 200, 1),
        ("LO_EMN450", 50, 200, 1),
        ("LO_EMN550", 50, 30, 31),
        ("N4LO_EMN550", 50, 0, 8),
        ("N3LO_EM500", 20, 40, 3),
        ("DN2LOGO394", 8, 3, 8),
        ("DN2LOGO394", 50, 60, 1),
    ],
)
def test_the_meshes_are_converged(monkeypatch, name, hw, nmax, jmax):
    v = tb.chiral(name, hw, nmax, jmax=jmax)
    k, weights = matrices._mesh(name, v._operator)
    x, w = np.polynomial.legendre.leggauss(3 * len(k) // 2)
    half = 0.6 * weights.sum()
    monkeypatch.setattr(matrices, "_mesh", lambda *_: (half * (x + 1), half * w))
    monkeypatch.setattr(partial_waves, "_ANGLES", 96)
    finer = tb.chiral(name, hw, nmax, jmax=jmax)
    for key in finer._operator.matrices:
        assert_close(v.matrix(*key), finer.matrix(*key), 1e-8)


def test_the_oscillator_matrices_are_those_of_from_momentum():
    x, w = np.polynomial.legendre.leggauss(100)
    expected = tb.Relative.from_momentum(
        lambda wave: tb.chiral_matrix("N2LO_sat", 3 * (x + 1), *wave.key()),
        3 * (x + 1), 3 * w, 16, 12, jmax=10,
    )  # fmt: skip
    v = tb.chiral("N2LO_sat", 16, 12, jmax=10)
    for key in expected._operator.matrices:
        assert_close(v.matrix(*key), expected.matrix(*key), 1e-9)


def test_any_momenta():
    v = tb.chiral_matrix("N3LO_EM500", [1e9, 0, 1, 1e-9], 0, 0, 0, 0, 0)
    assert not v[0].any()
    assert_close(v[1], v[3], 1e-12)
    assert tb.chiral_matrix("N3LO_EM500", [], 0, 0, 0, 0, 0).shape == (0, 0)
    with pytest.warns(RuntimeWarning, match="k looks like MeV"):
        tb.chiral_matrix("N3LO_EM500", [50, 100, 200], 0, 0, 0, 0, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tb.chiral("N3LO_EM50", 20, 2), r"Did you mean N3LO_EM500\?"),
        (lambda: tb.chiral("N4LO", 20, 2), "Did you mean N4LO_EMN450 or N4LO_EMN500 or"),
        (lambda: tb.chiral("N2LO_opt", 20, 201), "nmax"),
        (lambda: tb.chiral_matrix("N2LO_opt", [1], 0, 0, 1, 1, 1), "no wave has"),
        (lambda: tb.chiral_matrix("N2LO_opt", [-1], 0, 0, 0, 0, 0), "k must be finite and not"),
        (lambda: tb.chiral_matrix("N2LO_opt", [[1]], 0, 0, 0, 0, 0), "k must be a list"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_soften_grows_the_space_until_it_settles():
    def make(n):
        return tb.chiral("N3LO_EM500", 24, n, jmax=1)

    v = tb.soften(make, 1.8, 12)
    assert (v.nmax, v.lam, v.name) == (12, 1.8, "N3LO_EM500") and 60 < v.flow_nmax < 160
    expected = make(160).evolved(1.8).resized(12)
    for key in expected._operator.matrices:
        assert_close(v.matrix(*key), expected.matrix(*key), 2e-5)


def test_soften_stops_where_make_does():
    def make(n):
        if n > 22:
            raise ValueError("no more")
        return tb.minnesota(10, n, jmax=1)

    with pytest.warns(RuntimeWarning, match="make gives no more quanta"):
        assert tb.soften(make, 2, 4).flow_nmax == 20
    with pytest.raises(ValueError, match="no more"):
        tb.soften(make, 2, 30)
    with pytest.raises(TypeError, match="make must return"):
        tb.soften(lambda n: None, 2, 4)
