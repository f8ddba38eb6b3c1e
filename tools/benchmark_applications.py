"""The sections of benchmark.py on two and three bodies."""

import tempfile
import zlib
from collections import deque
from functools import partial
from itertools import starmap
from pathlib import Path

import numpy as np

from moshbrac import threebody as th
from moshbrac import twobody as tb

import workloads as w
from measuring import measure, peak_megabytes, table

SETUP = """
import numpy as np, os, tempfile
from moshbrac import threebody as th, twobody as tb
def force(r, wave):
    shape = np.exp(-r * r / 2) * (1 + 0.01 * wave.tz)
    return shape * (-60 * wave.central - 25 * wave.tensor - 10 * wave.spin_orbit)
def lab(emax):
    return tb.Relative.from_potential(force, 20, 2 * emax, jmax=8).to_lab(emax)
"""
exec(SETUP, SHARED := {})


def seconds(calls, rounds):
    ns = measure({name: w.timed(call, 1) for name, call in calls.items()}, rounds)
    return {name: value / 1e9 for name, value in ns.items()}


def twobody(args):
    large, small = SHARED["lab"](14), SHARED["lab"](10)
    square, out = np.ones((2, 2000, 2000))
    products = round(218e9 / (2 * 2000**3))
    times = seconds(
        {
            "channels": lambda: deque(starmap(large.block, large.channels()), 0),
            "matmul": lambda: [np.matmul(square, square, out=out) for _ in range(products)],
        },
        4,
    )
    times["matmul"] *= 218e9 / (products * 2 * 2000**3)
    with tempfile.TemporaryDirectory() as folder:
        small.write(Path(folder, "v.me2j"))
        text = Path(folder, "v.me2j").read_bytes()
        write = partial(small.write, Path(folder, "v.me2j.gz"), overwrite=True)
        times |= seconds({"write": write, "zlib": lambda: zlib.compress(text, 1)}, 3)
    rows = [
        ("all channels at emax = 14", "channels", "`matmul`, 218 Gflop", "matmul"),
        ("emax = 10 to `.me2j.gz`", "write", f"zlib level 1, {len(text) / 1e6:.0f} MB", "zlib"),
    ]
    table(
        ["work, j <= 8", "s", "baseline", "s", "of its time"],
        [
            [work, f"{times[a]:.2f}", other, f"{times[b]:.2f}", f"{times[a] / times[b]:.2f}"]
            for work, a, other, b in rows
        ],
    )
    orbits = [(3, 4, 9, -1), (2, 7, 13, 1), (1, 9, 17, -1), (5, 2, 5, 1)]
    times = seconds(
        {
            "one element at emax = 14": lambda: large(*orbits, 6),
            "one pn channel at emax = 14, J = 5": lambda: SHARED["lab"](14).block(5, 1, 0),
            "Minnesota at nmax = 100": lambda: tb.minnesota(20, 100),
        },
        4,
    )
    table(["work", "ms"], [[name, f"{1e3 * value:.4g}"] for name, value in times.items()])


def cost(work, statement):
    """Return a row with the time and the peak memory of a statement in a new process."""
    megabytes, elapsed = peak_megabytes(statement, SETUP)
    return [work, f"{elapsed:.1f}", f"{megabytes:.0f}"]


def files(args):
    write = "with tempfile.TemporaryDirectory() as d: lab({}).write(os.path.join(d, 'v{}'))"
    cases = [(10, ".snt.gz"), (14, ".me2j.gz"), (16, ".me2j.gz")]
    rows = [cost(f"emax = {emax} to `{end}`", write.format(emax, end)) for emax, end in cases]
    table(["work", "s", "peak MB"], rows)


def threebody(args):
    force = tb.minnesota(20, 40)
    matrix = th.nucleon_hamiltonian(force, 40, 1, 1)
    calls = {"build": lambda: th.nucleon_hamiltonian(force, 40, 1, 1)}
    build, solve = seconds({**calls, "solve": lambda: np.linalg.eigvalsh(matrix)}, 3).values()
    work = f"the triton's matrix at nmax = 40, dimension {len(matrix):,}"
    table(
        ["work", "s", "`eigvalsh`, s", "of its time"],
        [[work, f"{build:.2f}", f"{solve:.2f}", f"{build / solve:.2f}"]],
    )
    bases = (
        "for nq in range(41):\n for J in range(1, 26, 2):\n"
        "  for T in (1, 3): th.nucleon_basis(nq, J, T)"
    )
    triton = "(tb.minnesota(20, 60), 60, 1, 1)"
    iterate = (
        f"from scipy.sparse.linalg import eigsh; eigsh(th.nucleon_operator{triton}, 1, which='SA')"
    )
    rows = [
        cost("all bases to 40 quanta and J = 25/2, both T, one at a time", bases),
        cost("the triton's matrix at nmax = 60", f"th.nucleon_hamiltonian{triton}"),
        cost("its lowest energy from the operator and `eigsh`", iterate),
    ]
    table(["work", "s", "peak MB"], rows)
