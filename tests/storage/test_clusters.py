"""write_table on real executors, all on this machine, gives the serial files."""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor

import moshbrac as mb

from helpers import EQUAL, ROOT, mpi_command, optional, run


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
    command, env = mpi_command()
    run(*command, ROOT / "examples" / "write_with_mpi.py", tmp_path / "table", 20, env=env)
    assert_serial(tmp_path / "table")


def test_dask(tmp_path):
    optional("distributed")
    run(sys.executable, ROOT / "examples" / "write_with_dask.py", tmp_path / "table", 20)
    assert_serial(tmp_path / "table")
