"""Type checkers, introspection and bundlers, run as a user would."""

import inspect
import shutil
import sys
from pathlib import Path

import moshbrac as mb

from helpers import PAGES, ROOT, optional, run, snippets

TYPED_CALLS = """
from fractions import Fraction
from pathlib import Path

import numpy as np

import moshbrac as mb

order: str = "rel-cm"
t = mb.Transform.from_masses(np.float32(1), Fraction(3, 2), order=order)
four = np.int64(4)
matrix: np.typing.NDArray[np.float64] = mb.block(four, np.int64(2), t, threads=four)
mb.bracket(*mb.states(four, 2.0).T, 0, 2, 1, 0, 2, t)
value: float = mb.bracket(four, 0, 0, 0, 0, 0, four, 0, 0, t)
table = mb.Table(four, t, L=np.arange(3), parity=np.int8(1), progress=np.False_)
table(*mb.states(4, 2).T, 0, 2, 1, 0, 2)
table.save(Path("table"), overwrite=1)
mb.osbrac(four, 0, four, four, np.float32(0.6), 0.8, firstcall=np.True_)
mb.conventions.imsrg(*mb.states(4, 2).T, 0, 2, 1, 0, 2)
value = mb.conventions.cens(four, 0, 0, 0, 0, 0, four, 0, 0, d=2)
mb.block("4", 2, t)  # type: ignore[arg-type]
mb.block(4, 2, (0.6, 0.8))  # type: ignore[arg-type]
"""


def test_mypy_accepts_the_manual_and_the_examples(tmp_path):
    optional("mypy")
    (tmp_path / "calls.py").write_text(TYPED_CALLS)
    for page in PAGES:
        (tmp_path / f"page_{page.stem}.py").write_text("\n".join(snippets(page, "python")), "utf-8")
    for script in (ROOT / "examples").glob("*.py"):
        shutil.copy(script, tmp_path)
    # Strict, but for what is about the user's own annotations and other packages.
    others = "numba.*,mpi4py.*,distributed.*,matplotlib.*,scipy.*"
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\nstrict = True\nallow_untyped_defs = True\nallow_untyped_calls = True\n"
        "allow_untyped_decorators = True\n"
        f"[mypy-{others}]\nfollow_imports = skip\nignore_missing_imports = True\n"
    )
    run(sys.executable, "-m", "mypy", ".", cwd=tmp_path)


def test_signatures():
    assert str(inspect.signature(mb.Transform)) == "(cos, sin)"
    assert str(inspect.signature(mb.Transform.from_masses)) == "(m1, m2, *, order)"
    assert list(inspect.signature(mb.Table(0, mb.Transform(1, 0))).parameters)[:2] == ["n1p", "l1p"]
    for name in mb.__all__:
        assert not callable(item := getattr(mb, name)) or inspect.signature(item) is not None


def test_cython_finds_the_declarations():
    assert (Path(mb.get_cython_include()) / "moshbrac" / "cython_api.pxd").is_file()
