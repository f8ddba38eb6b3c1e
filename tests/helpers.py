"""What several test modules share."""

import gzip
import importlib
import math
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import moshbrac as mb

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

EQUAL = mb.Transform.from_masses(1, 1, order="rel-cm")
UNEQUAL = mb.Transform(0.6, 0.8)
# Equal and unequal masses in each quadrant.
QUADRANTS = [
    mb.Transform.from_angle(phi + k * math.pi / 2) for k in range(4) for phi in (math.pi / 4, 0.5)
]
AXES = [mb.Transform(1, 0), mb.Transform(0, 1), mb.Transform(-1, 0), mb.Transform(0, -1)]

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


def read_csv(name):
    return np.loadtxt(DATA / name, delimiter=",", skiprows=1)


def assert_close(actual, expected, tol=1e-13):
    assert np.shape(actual) == np.shape(expected) or np.ndim(expected) == 0
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tol, equal_nan=False)


def assert_same_table(actual, expected):
    assert repr(actual) == repr(expected)
    for nq, L, _ in mb.blocks(expected.nqmax, EQUAL, L=expected.L, parity=expected.parity):
        assert np.array_equal(actual.block(nq, L), expected.block(nq, L))


def grid(nq, L):
    """Return the nine quantum numbers that broadcast to a whole block."""
    basis = mb.states(nq, L).T
    return (*basis[:, :, None], *basis[:, None, :], L)


def run(*command, env=None, check=True, **options):
    """Run a command. The timeout only turns a hang into a failure."""
    result = subprocess.run(
        [str(part) for part in command],
        env={**os.environ, **(env or {})},
        capture_output=True,
        text=True,
        timeout=600,
        **options,
    )
    assert not check or result.returncode == 0, result.stdout + result.stderr
    return result


def run_python(code, **options):
    """Run code in a new process that has np, mb and a transformation t; return its output."""
    prelude = "import numpy as np, moshbrac as mb; t = mb.Transform(0.6, 0.8)\n"
    return run(sys.executable, "-c", prelude + textwrap.dedent(code), **options).stdout


def optional(name):
    """Import an optional package. Without it the test is skipped, unless CI forbids that."""
    if os.environ.get("MOSHBRAC_TEST_EVERYTHING"):
        return importlib.import_module(name)
    return pytest.importorskip(name)


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


def snippets(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def peer_rows(name):
    """Yield a peer's rows by mass parameter: nine columns, the parameter if any, values, tol."""
    rows, tol = read_csv(f"peers/{name}.csv"), 1e-10 if name in ("tmb", "cens") else 1e-13
    for last in sorted({tuple(row[9:-1]) for row in rows.tolist()}):
        chosen = rows[(rows[:, 9:-1] == last).all(axis=1)]
        yield chosen[:, :9].astype(int), last, chosen[:, -1], tol


def mpi_command():
    """Return what starts a script on three ranks of this machine, and its environment."""
    optional("mpi4py")
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
    if mpiexec is None and not os.environ.get("MOSHBRAC_TEST_EVERYTHING"):
        pytest.skip("needs mpiexec")
    # One node, over shared memory and loopback.
    local = {"HYDRA_IFACE": "lo", "UCX_TLS": "self,sm", "FI_PROVIDER": "tcp", "FI_TCP_IFACE": "lo"}
    ranks = [mpiexec, "-n", 3, sys.executable, "-m", "mpi4py.futures"]
    return ranks, local if sys.platform == "linux" else None


def file_values(path):
    """Read a .me2j, .me3j or .stream.bin file."""
    if path.name.endswith(".bin"):
        return np.fromfile(path, "<f4")
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return np.array(data.split(b"\n", 1)[1].split(), float)
