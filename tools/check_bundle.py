"""Bundle a program with PyInstaller and run it. moshbrac must be installed, for its hook."""

import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAM = """
import moshbrac as mb
mb.write_table("table", 4, mb.Transform(0.6, 0.8))
assert abs(mb.Table.load("table")(1, 0, 0, 0, 0, 0, 1, 0, 0) - 0.64) < 1e-12
print("the bundle runs")
"""

with tempfile.TemporaryDirectory() as folder:
    Path(folder, "program.py").write_text(PROGRAM)
    bundle = [sys.executable, "-m", "PyInstaller", "--log-level", "WARN", "program.py"]
    subprocess.run(bundle, cwd=folder, check=True)
    subprocess.run([Path(folder, "dist", "program", "program")], cwd=folder, check=True)
