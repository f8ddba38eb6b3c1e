"""Three-body energies against reference values, normal modes and Slater determinants."""

import csv
import functools
import itertools
import math
import pickle
import sys

import numpy as np
import pytest

from moshbrac import threebody as th
from moshbrac import twobody as tb
from moshbrac.threebody._hamiltonian import levels as _levels

from helpers import DATA, assert_close, optional
from models import HBAR2_M, NUHAMIL_HBAR2_M, model, noncentral, volkov

with open(DATA / "three_body.csv") as file:
    REFERENCES = [
        (name, *map(int, rest[:-1]), float(rest[-1])) for name, *rest in list(csv.reader(file))[1:]
    ]


@pytest.mark.parametrize(("name", "hw", "nmax", "two_J", "two_T", "size", "energy"), REFERENCES)
def test_reference_energies(name, hw, nmax, two_J, two_T, size, energy):
    if two_T == 0:
        matrix = th.spinless_hamiltonian(
            volkov, hw, nmax, two_J // 2, symmetry="symmetric", hbar2_m=HBAR2_M
        )
    else:
        matrix = th.nucleon_hamiltonian(model(name, nmax, hw), nmax, two_J, two_T)
    assert matrix.shape == (size, size) and np.array_equal(matrix, matrix.T)
    if size < 2000:
        assert_close(np.linalg.eigvalsh(matrix)[0], energy, 1e-8)
    else:
        operator = th.nucleon_operator(model(name, nmax, hw), nmax, two_J, two_T)
        (value,), vector = optional("scipy.sparse.linalg").eigsh(operator, 1, which="SA")
        assert_close(value, energy, 1e-8)
        assert_close(matrix @ vector, energy * vector, 1e-8)


def test_nuhamils_triton():
    v = tb.Relative.from_potential(noncentral, 20, 20, jmax=8, hbar2_m=NUHAMIL_HBAR2_M)
    assert_close(np.linalg.eigvalsh(th.nucleon_hamiltonian(v, 20, 1, 1))[0], -10.47901765, 1e-8)


@pytest.mark.parametrize("L", [0, 1])
def test_three_springs(L):
    masses, springs = np.array([1, 1.7, 3.1]), {(0, 1): 0.9, (0, 2): 0.4, (1, 2): 1.6}
    stiffness = np.zeros((3, 3))
    for pair, k in springs.items():
        stiffness[np.ix_(pair, pair)] += k * np.array([[1, -1], [-1, 1]])
    slow, fast = np.sqrt(np.linalg.eigvalsh(stiffness / np.sqrt(np.outer(masses, masses)))[1:])
    potentials = [lambda r, k=k: k * r * r / 2 for k in springs.values()]
    matrix = th.spinless_hamiltonian(potentials, 1.2, 24 + L, L, masses=masses, hbar2_m=1)
    excitations = [slow, fast] if L else [0, 2 * slow, slow + fast, 2 * fast]
    assert_close(
        np.linalg.eigvalsh(matrix)[: len(excitations)],
        1.5 * (slow + fast) + np.array(excitations),
        1e-9,
    )


def test_the_symmetries_split_the_spectrum():
    def spectrum(symmetry):
        copies = [volkov, lambda r: volkov(r), volkov]
        return np.linalg.eigvalsh(
            th.spinless_hamiltonian(copies, 14, 9, 3, masses=[2] * 3, symmetry=symmetry)
        )

    parts = [spectrum(name) for name in ("symmetric", "antisymmetric", "mixed", "mixed")]
    assert_close(np.sort(np.concatenate(parts)), spectrum(None), 1e-10)
    columns = th.basis(9, 3, "antisymmetric")
    whole, part = (
        th.spinless_hamiltonian(volkov, 14, 9, 3, symmetry=s) for s in (None, "antisymmetric")
    )
    corner = slice(-columns.shape[1], None)
    assert_close(
        part[corner, corner], columns.T @ whole[-len(columns) :, -len(columns) :] @ columns, 1e-11
    )


def slater_spectrum(v, nmax, charges):
    """Diagonalise in all determinants of M = 1/2 with nmax, nmax - 2, ... quanta."""
    exact, half = optional("sympy.physics.wigner").clebsch_gordan, optional("sympy").Rational(1, 2)
    cg = functools.cache(lambda *doubled: float(exact(*(half * x for x in doubled))))
    lab = (v + 2 / 3 * tb.kinetic(v.hw, v.nmax, hbar2_m=v.hbar2_m)).to_lab(nmax, nmax)
    # The pair Hamiltonian between m-states, each an orbit and 2m.
    elements = {}
    for J, parity, tz in lab.channels():
        block = lab.block(J, parity, tz)
        for two_M in range(-2 * J, 2 * J + 1, 2):
            terms = [
                (
                    i,
                    tuple(sorted(pair)),
                    (1 if pair[0] < pair[1] else -1)
                    * cg(a[2], b[2], 2 * J, m, two_M - m, two_M)
                    / math.sqrt(1 + (a == b)),
                )
                for i, (a, b) in enumerate(lab.pairs(J, parity, tz))
                for m in range(-a[2], a[2] + 1, 2)
                if abs(two_M - m) <= b[2] and (pair := ((a, m), (b, two_M - m)))[0] != pair[1]
            ]
            for (i, bra, x), (k, ket, y) in itertools.product(terms, repeat=2):
                row = elements.setdefault(bra, {})
                row[ket] = row.get(ket, 0) + x * y * block[i, k]
    states = sorted({state for pair in elements for state in pair})
    determinants = [
        triple
        for triple in itertools.combinations(states, 3)
        if sum(m for _, m in triple) == 1
        and sum(orbit[3] for orbit, _ in triple) == charges
        and sum(2 * orbit[0] + orbit[1] for orbit, _ in triple) in range(nmax % 2, nmax + 1, 2)
    ]
    places, matrix = (
        {triple: i for i, triple in enumerate(determinants)},
        np.zeros((len(determinants),) * 2),
    )
    for triple, i in places.items():
        for spot, spectator in enumerate(triple):
            for pair, value in elements[triple[:spot] + triple[spot + 1 :]].items():
                if (other := tuple(sorted((*pair, spectator)))) in places:
                    matrix[i, places[other]] += (-1) ** (spot + other.index(spectator)) * value
    return np.linalg.eigvalsh(matrix)


def test_the_triton_from_slater_determinants():
    v = model("noncentral", 4)
    jacobi = np.linalg.eigvalsh(th.nucleon_hamiltonian(v, 4, 1, 1))
    assert_close(slater_spectrum(v, 4, 1)[0], jacobi[0], 1e-10)


@pytest.mark.parametrize(("nmax", "two_Tz"), [(0, 1), (0, -1), (3, 3), (3, -3)])
def test_charge_dependence_where_isospin_cannot_mix(nmax, two_Tz):
    v = model("charge_dependent", 4) + tb.coulomb(20, 4, hbar2_m=HBAR2_M)
    slater = slater_spectrum(v, nmax, two_Tz)
    for two_J in (1, 3) if nmax else (1,):
        for energy in np.linalg.eigvalsh(
            th.nucleon_hamiltonian(v, nmax, two_J, abs(two_Tz), two_Tz=two_Tz)
        ):
            assert np.abs(slater - energy).min() < 1e-10


def test_the_average_within_an_isospin_quartet():
    # Any two-body force is quadratic in Tz there, and this one is linear.
    v = model("charge_dependent", 5)
    matrices = [th.nucleon_hamiltonian(v, 5, 3, 3, two_Tz=two_Tz) for two_Tz in (-3, -1, 1, 3)]
    assert np.abs(matrices[3] - matrices[0]).max() > 0.01
    assert_close(np.diff(matrices, 2, axis=0), 0, 1e-11)


OPERATORS = {
    "nucleons": lambda nmax: (
        th.nucleon_operator,
        th.nucleon_hamiltonian,
        (model("noncentral", 9), nmax, 5, 1),
        {},
    ),
    "masses": lambda nmax: (
        th.spinless_operator,
        th.spinless_hamiltonian,
        (volkov, 14, nmax, 3),
        {"masses": (1, 2, 3)},
    ),
    "mixed": lambda nmax: (
        th.spinless_operator,
        th.spinless_hamiltonian,
        (volkov, 14, nmax, 2),
        {"symmetry": "mixed"},
    ),
}


@pytest.mark.parametrize("name", OPERATORS)
def test_operator_matrix_and_corners_agree(name, capsys):
    make_operator, make_matrix, arguments, options = OPERATORS[name](9)
    matrix = make_matrix(*arguments, progress=True, **options)
    assert "100%" in capsys.readouterr().err
    operator = pickle.loads(pickle.dumps(make_operator(*arguments, **options)))
    x = np.random.default_rng(0).normal(size=(len(matrix), 2))
    for vectors in (x, x[:, 0], x @ [1, 1j]):
        assert_close(operator @ vectors, matrix @ vectors, 1e-10)
        assert_close(vectors.T @ operator, vectors.T @ matrix, 1e-10)
    for nmax, size in operator.dimensions.items():
        assert_close(make_matrix(*OPERATORS[name](nmax)[2], **options), matrix[:size, :size], 1e-10)
        assert_close(operator.truncated(nmax) @ x[:size], matrix[:size, :size] @ x[:size], 1e-10)


@pytest.mark.parametrize("scale", [1, 1e-21])
@pytest.mark.parametrize("count", [1, 4, 17])
def test_levels_of_any_multiplicity(monkeypatch, scale, count):
    optional("scipy")
    monkeypatch.setattr(_levels, "DENSE_STATES", 0)
    free = th.nucleon_operator(0 * tb.kinetic(20 * scale, 10), 10, 7, 1)
    springs = th.spinless_operator(lambda r: scale * r * r / 6, scale, 14, 4, hbar2_m=scale)
    for operator in (free, springs):
        assert _levels.is_iteration_better(operator.shape[0], count)
        expected = np.linalg.eigvalsh(operator.toarray())[:count]
        assert_close(operator.energies(count) / scale, expected / scale, 1e-8)


@pytest.mark.filterwarnings("ignore:k >= N")
def test_as_many_levels_as_states():
    operator = th.nucleon_operator(model("minnesota", 4), 2, 1, 1)
    expected = np.linalg.eigvalsh(operator.toarray())
    assert_close(operator.energies(99), expected)
    assert_close(optional("scipy.sparse.linalg").eigsh(operator, 5)[0], expected, 1e-11)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (
            lambda: th.nucleon_hamiltonian(model("minnesota", 4), 6, 1, 1),
            ValueError,
            "too few quanta",
        ),
        (lambda: th.nucleon_hamiltonian(volkov, 4, 1, 1), TypeError, "^relative must"),
        (
            lambda: th.nucleon_hamiltonian(tb.coulomb(20, 2), 2, 1, 1),
            ValueError,
            "two_Tz must be given",
        ),
        (
            lambda: th.nucleon_hamiltonian(tb.coulomb(20, 2), 2, 1, 1, two_Tz=3),
            ValueError,
            "^two_Tz must",
        ),
        (
            lambda: th.nucleon_operator(tb.coulomb(20, 2), 2, 1, 1, two_Tz=1).truncated(1),
            ValueError,
            "^nmax",
        ),
        (
            lambda: th.nucleon_hamiltonian(tb.kinetic(20, 2).resized(120), 120, 25, 1),
            MemoryError,
            "operator",
        ),
        (lambda: th.spinless_hamiltonian(volkov, 14, 200, 30), MemoryError, "operator"),
        (lambda: th.spinless_operator(volkov, 14, 200, 60), MemoryError, "lower nmax"),
        (lambda: th.spinless_hamiltonian([volkov] * 2, 14, 4, 0), ValueError, "^potentials must"),
        (
            lambda: th.spinless_hamiltonian(volkov, 14, 4, 0, masses=(1, 1)),
            ValueError,
            "^masses must",
        ),
        (
            lambda: th.spinless_hamiltonian(volkov, 14, 4, 0, masses=(1, 1, 0)),
            ValueError,
            "masses must",
        ),
        (
            lambda: th.spinless_hamiltonian(
                volkov, 14, 4, 0, masses=(1, 1, 2), symmetry="symmetric"
            ),
            ValueError,
            "masses differ",
        ),
        (
            lambda: th.spinless_hamiltonian([volkov, volkov, np.cos], 14, 4, 0, symmetry="mixed"),
            ValueError,
            "potentials differ",
        ),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_large_matrix_without_scipy_draws_a_warning(monkeypatch):
    operator = th.nucleon_operator(tb.minnesota(20, 28, jmax=3), 28, 1, 1)
    monkeypatch.setitem(sys.modules, "scipy", None)
    assert len(operator.truncated(10).energies()) == 1
    with pytest.warns(RuntimeWarning, match="SciPy"):
        assert_close(operator.energies()[0], np.linalg.eigvalsh(operator.toarray())[0], 1e-9)
