"""Laboratory-frame elements against reference values and one-body forms."""

import csv
import functools
import itertools
import math
import multiprocessing
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from moshbrac import twobody as tb

from helpers import DATA, ROOT, assert_close, mpi_command, optional, run
from models import model

# The largest channels, and the highest momenta.
CHANNELS_AT_14 = [
    (0, 1, 0),
    (1, -1, 1),
    (6, 1, -1),
    (13, -1, 0),
    (26, 1, 0),
    (28, 1, 1),
    (29, 1, 0),
]


@pytest.mark.parametrize("name", ["minnesota", "noncentral"])
def test_reference_elements(name):
    lab = model(name, 28).to_lab(14)
    with open(DATA / "two_body.csv") as file:
        rows = [row for row in csv.reader(file) if row[0] == name]
    assert len(rows) > 100
    for count, row in enumerate(rows):
        *numbers, J = map(int, row[2:-1])
        a, b, c, d = np.reshape(numbers, (4, 4)).tolist()
        assert_close(lab(a, b, c, d, J), float(row[-1]), 1e-10)
        if count % 8 == 0:  # the same from a block
            channel = J, (-1) ** (a[1] + b[1]), (a[3] + b[3]) // 2
            small = model(name, 28).to_lab(max(2 * x[0] + x[1] for x in (a, b, c, d)))
            (i, bra), (k, ket) = (
                place(small.pairs(*channel), *pair, J) for pair in ((a, b), (c, d))
            )
            assert_close(bra * ket * small.block(*channel)[i, k], float(row[-1]), 1e-10)


def place(pairs, a, b, J):
    if (pair := (tuple(a), tuple(b))) in pairs:
        return pairs.index(pair), 1
    return pairs.index(pair[::-1]), -((-1) ** ((a[2] + b[2]) // 2 - J))


def test_blocks_and_elements_agree_in_any_order():
    lab = (model("charge_dependent", 4) + tb.coulomb(20, 4, hbar2_m=41.47)).to_lab(3, 4)
    orbits = {orbit for channel in lab.channels() for pair in lab.pairs(*channel) for orbit in pair}
    assert len(orbits) == 20
    # Each pair of m-states belongs to exactly one state of one channel.
    substates = [2 * n + l for n, l, two_j, _ in orbits for _ in range(two_j + 1)]
    expected = sum(a + b <= 4 for a, b in itertools.combinations(substates, 2))
    assert sum((2 * c[0] + 1) * len(lab.pairs(*c)) for c in lab.channels()) == expected
    for J, parity, tz in lab.channels():
        pairs, block = lab.pairs(J, parity, tz), lab.block(J, parity, tz)
        assert np.array_equal(block, block.T)
        for i, k in np.random.default_rng(J).integers(len(pairs), size=(12, 2)):
            (a, b), (c, d) = pairs[i], pairs[k]
            assert_close(lab(a, b, c, d, J), block[i, k])
            assert_close(
                lab(b, a, c, d, J), -((-1) ** ((a.two_j + b.two_j) // 2 - J)) * block[i, k]
            )


@pytest.mark.parametrize("channel", CHANNELS_AT_14, ids=str)
def test_the_identity_gives_the_identity(channel):
    def identity(wave):
        return np.eye((28 - wave.l) // 2 + 1) if wave.lp == wave.l else 0

    block = tb.Relative.from_matrices(identity, 20, 28).to_lab(14).block(*channel)
    assert len(block) > 0
    assert_close(block, np.eye(len(block)), 1e-12)


def one_body_matrices(levels, wigner):
    """Return p^2 / 2, and the reduced matrix of the gradient, in oscillator units."""
    kinetic, gradient = np.zeros((2, len(levels), len(levels)))
    for (i, (m, k, two_k)), (j, (n, l, two_j)) in itertools.product(enumerate(levels), repeat=2):
        if (k, two_k) == (l, two_j) and abs(m - n) <= 1:
            top = max(m, n)
            kinetic[i, j] = (2 * n + l + 1.5 if m == n else math.sqrt(top * (top + l + 0.5))) / 2
        radial = {
            (n, l + 1): -math.sqrt((l + 1) * (n + l + 1.5)),
            (n - 1, l + 1): -math.sqrt((l + 1) * n),
            (n, l - 1): -math.sqrt(l * (n + l + 0.5)),
            (n + 1, l - 1): -math.sqrt(l * (n + 1)),
        }.get((m, k), 0)
        if radial:
            spin = wigner(2 * k, two_k, 1, two_j, 2 * l, 2) * math.sqrt((two_k + 1) * (two_j + 1))
            gradient[i, j] = (-1) ** (k + (two_j + 3) // 2) * spin * radial
    return kinetic, gradient


def sympy_6j():
    wigner, half = optional("sympy.physics.wigner"), optional("sympy").Rational(1, 2)
    return functools.cache(
        lambda *doubled: float(wigner.wigner_6j(*(half * int(x) for x in doubled)))
    )


@pytest.mark.parametrize("channel", CHANNELS_AT_14, ids=str)
def test_kinetic_energy_from_one_body_operators(channel):
    # (p1 - p2)^2 / 4 = (t1 + t2) / 2 + grad1 . grad2 / 2
    lab, (J, _, tz), wigner = tb.kinetic(1, 28).to_lab(14), channel, sympy_6j()
    pairs = lab.pairs(*channel)
    levels = sorted({orbit[:3] for pair in pairs for orbit in pair})
    kinetic, gradient = one_body_matrices(levels, wigner)
    places = {level: i for i, level in enumerate(levels)}
    a, b = np.array([[places[orbit[:3]] for orbit in pair] for pair in pairs]).T
    two_j, one = np.array(levels)[:, 2], np.eye(len(levels))

    def between_products(c, d):
        ac, bd = np.ix_(a, c), np.ix_(b, d)
        matrix = gradient[ac] * gradient[bd]
        for i, k in np.argwhere(matrix):
            ja, jb, jc, jd = two_j[[a[i], b[i], c[k], d[k]]]
            matrix[i, k] *= (-1) ** ((jb + jc) // 2 + J) * wigner(ja, jb, 2 * J, jd, jc, 2)
        return (matrix + kinetic[ac] * one[bd] + one[ac] * kinetic[bd]) / 2

    expected = between_products(a, b)
    if tz:
        expected -= (-1.0) ** ((two_j[a] + two_j[b]) // 2 - J) * between_products(b, a)
        expected /= np.sqrt(np.outer(1 + (a == b), 1 + (a == b)))
    assert_close(lab.block(*channel), expected, 1e-11)


S_PROTON, S_NEUTRON, P_PROTON = (0, 0, 1, -1), (0, 0, 1, 1), (0, 1, 3, -1)


def test_forbidden_elements_and_empty_channels():
    lab = model("noncentral", 4).to_lab(2)
    assert lab(*[S_PROTON] * 4, 1) == lab(*[S_PROTON] * 4, 10**30) == 0
    assert lab(*[S_PROTON] * 3, S_NEUTRON, 0) == lab(S_PROTON, P_PROTON, *[P_PROTON] * 2, 2) == 0
    for channel in [(5, 1, 1), (5, -1, 0), (10**30, 1, 0)]:
        assert lab.block(*channel).shape == (0, 0) and lab.pairs(*channel) == []
    assert model("noncentral", 4).to_lab(0).channels() == [
        (0, 1, -1),
        (0, 1, 0),
        (0, 1, 1),
        (1, 1, 0),
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda lab: lab((0, 0, 1), *[S_PROTON] * 3, 0), "^a must be an orbit"),
        (lambda lab: lab(S_PROTON, (0, 1, 5, 1), *[S_PROTON] * 2, 0), "^2j of b"),
        (lambda lab: lab(S_PROTON, (0, 1, 1.5, 1), *[S_PROTON] * 2, 0), "^2j of b"),
        (lambda lab: lab(*[S_PROTON] * 3, (0, 0, 1, 0), 0), "^2tz of d"),
        (lambda lab: lab(*[S_PROTON] * 3, (2, 0, 1, 1), 0), "exceeds emax = 2"),
        (lambda lab: lab(*[(1, 0, 1, 1)] * 4, 0), "exceeds e2max = 3"),
        (lambda lab: lab(*[S_PROTON] * 4, -1), "^J must"),
        (lambda lab: lab.block(0, 0, 0), "^parity must"),
        (lambda lab: lab.pairs(0, 1, 2), "^tz must"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call(model("noncentral", 4).to_lab(2, 3))


def test_a_huge_space_costs_only_what_is_asked(tmp_path):
    lab = tb.kinetic(20, 120, jmax=1).to_lab(60)
    assert_close(lab(*[S_PROTON] * 4, 0), 15, 1e-12)
    with pytest.raises(MemoryError, match="channel J = 20"):
        lab.block(20, 1, 0)
    for name in ("v.snt", "v.me2j.gz"):
        with pytest.raises(MemoryError, match="lower emax"):
            lab.write(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_channels_on_processes():
    lab = model("charge_dependent", 28).resized(28, jmax=8).to_lab(14)
    lab.block(0, 1, 1)
    assert len(pickle.dumps(lab)) < 200_000
    channels = lab.channels()[-9:]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for channel, block in zip(
            channels, pool.map(lab.block, *zip(*channels, strict=True)), strict=True
        ):
            assert_close(block, lab.block(*channel))


@pytest.mark.parametrize("executor", ["dask", "mpi"])
def test_channels_on_a_cluster(executor):
    script = [ROOT / "examples" / "channels_on_a_cluster.py", executor, 3]
    if executor == "mpi":
        command, env = mpi_command()
    else:
        command, env = [sys.executable], None
        optional("distributed")
    lab = tb.minnesota(20, 6).to_lab(3)
    expected = min(np.linalg.eigvalsh(lab.block(*channel))[0] for channel in lab.channels())
    assert_close(float(run(*command, *script, env=env).stdout.split()[-2]), expected, 1e-7)
