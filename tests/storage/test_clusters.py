"""write_table on real executors, all on this machine, gives the serial files."""

import multiprocessing
import os
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

import moshbrac as mb

from helpers import EQUAL, ROOT, optional, run


def assert_serial(directory):
    serial = directory.with_name("serial")
    mb.write_table(serial, 20, EQUAL)
    assert sorted(os.listdir(directory)) == sorted(os.listdir(serial))
    for path in serial.iterdir():
        assert (directory / path.name).read_bytes() == path.read_bytes()


def test_processes(tmp_path):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        mb.write_table(tmp_path / "table", 20, EQUAL, executor=pool)
    assert_serial(tmp_path / "table")


def test_mpi(tmp_path):
    optional("mpi4py")
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
    if mpiexec is None and not os.environ.get("MOSHBRAC_TEST_EVERYTHING"):
        pytest.skip("needs mpiexec")
    script = ROOT / "examples" / "write_with_mpi.py"
    # One node, over shared memory and loopback.
    local = {"HYDRA_IFACE": "lo", "UCX_TLS": "self,sm", "FI_PROVIDER": "tcp", "FI_TCP_IFACE": "lo"}
    ranks = [mpiexec, "-n", 3, sys.executable, "-m", "mpi4py.futures"]
    run(*ranks, script, tmp_path / "table", 20, env=local if sys.platform == "linux" else None)
    assert_serial(tmp_path / "table")


def test_dask(tmp_path):
    optional("distributed")
    run(sys.executable, ROOT / "examples" / "write_with_dask.py", tmp_path / "table", 20)
    assert_serial(tmp_path / "table")
