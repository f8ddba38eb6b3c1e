"""The Cython, C and C++ consumers in examples/, built against the installed package."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

import moshbrac as mb

from helpers import ROOT, UNEQUAL, assert_close, grid, optional, run, run_python


@pytest.mark.parametrize(
    ("project", "module", "functions"),
    [
        ("cython_consumer", "bracket_traces", ["trace", "trace_from_table"]),
        ("c_consumer", "block_trace", ["trace"]),
    ],
)
def test_project(tmp_path, project, module, functions):
    optional("mesonpy"), optional("Cython")
    source = shutil.copytree(ROOT / "examples" / project, tmp_path / project)
    tools = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    install = ["install", "--no-build-isolation", "--no-index", "-Csetup-args=--vsenv"]
    run(sys.executable, "-m", "pip", *install, "--target", tmp_path / "site", source, env=tools)
    for function in functions:
        code = f"import {module}; print({module}.{function}(30, 4, 0.6, 0.8))"
        output = run_python(code, cwd=tmp_path / "site", env={"OMP_NUM_THREADS": "4"})
        assert_close(float(output), mb.block(30, 4, UNEQUAL).trace(), 1e-12)


@pytest.mark.parametrize("language", ["c", "c++"])
def test_header_compiles_cleanly(language):
    optional("mesonpy")
    if not (compiler := shutil.which({"c": "cc", "c++": "c++"}[language])) or os.name != "posix":
        pytest.skip("needs a compiler with GCC's options")
    includes = ["-I", mb.get_include(), "-isystem", sysconfig.get_paths()["include"]]
    strict = ["-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only", "-x", language]
    result = run(compiler, *strict, *includes, ROOT / "examples" / "c_consumer" / "block_trace.c")
    assert result.stderr == ""


def test_fortran_reader(tmp_path):
    if not shutil.which("gfortran"):
        pytest.skip("needs gfortran")
    sources = [
        ROOT / "examples" / "fortran_reader" / f for f in ("moshbrac_table.f90", "look_up.f90")
    ]
    checks = ["-std=f2008", "-Wall", "-Werror", "-fcheck=all"]
    run("gfortran", *checks, *sources, "-o", tmp_path / "look_up", cwd=tmp_path)
    table = mb.Table(9, UNEQUAL, L=[0, 1, 4])
    table.save(tmp_path / "plain")
    rows = [
        np.stack(np.broadcast_arrays(*grid(nq, L)), -1).reshape(-1, 9)
        for nq, L, _ in mb.blocks(9, UNEQUAL, L=table.L)
    ]
    rows = np.concatenate([*rows, [[1, 0, 0, 0, 0, 0, 0, 0, 0], [0, 1, 0, 1, 0, 1, 0, 1, 4]]])
    outside = "5 0 0 0 5 0 0 0 0\n0 1 0 1 0 1 0 1 2\n-1 0 0 0 -1 0 0 0 0\n"
    text = "".join(" ".join(map(str, row)) + "\n" for row in rows) + outside
    values = run(tmp_path / "look_up", tmp_path / "plain", input=text).stdout.split()
    assert np.array_equal(np.array(values, float), [*table(*rows.T), *[np.nan] * 3], equal_nan=True)

    mb.write_table(tmp_path / "compact", 2, UNEQUAL, compact=True)
    os.truncate(tmp_path / "plain" / "L004_odd.npy", 1000)
    for name, cause in [("compact", "not a plain"), ("plain", "damaged"), ("none", "cannot read")]:
        assert cause in run(tmp_path / "look_up", tmp_path / name, input="", check=False).stderr
