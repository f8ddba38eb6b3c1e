"""The Cython, C and C++ consumers in examples/, built against the installed package."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

import pytest

import moshbrac as mb

from helpers import ROOT, UNEQUAL, assert_close, optional, run, run_python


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
