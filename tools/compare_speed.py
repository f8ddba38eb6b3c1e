"""Time two builds in alternation: python tools/compare_speed.py OLD_SITE NEW_SITE

Each argument is a directory that `pip install --target` filled.
"""

import os
import subprocess
import sys
from functools import partial

WORKLOADS = [
    "osbrac_sweep(36, 'paper')",
    "osbrac_sweep(12, 'stable')",
    "osbrac_sweep(40, 'stable')",
    "osbrac_sweep(80, 'stable', L=[0, 4])",
    "blocks(40, 1)",
    "blocks(40, 2)",
    "table(12, None)",
    "table(36, 1)",
    "scalar_calls(mb.bracket, random_tuples(20, 2000), EQUAL, repeats=100)",
    "scalar_calls(mb.bracket, random_tuples(32, 2000, lowest=30), EQUAL)",
    "scalar_calls(mb.Table(20, EQUAL), random_tuples(20, 2000), repeats=100)",
    "scalar_calls(mb.bracket, random_tuples(40, 300, lowest=40), EQUAL, repeats=500)",
    "once(mb.bracket, random_tuples(30, 5000, lowest=30), EQUAL)",
    "once(mb.bracket, random_tuples(120, 200, lowest=120), EQUAL)",
    "once(mb.bracket, column_tuples(40, 10), EQUAL)",
    "once(mb.bracket, column_tuples(120, 10), EQUAL)",
    "once(mb.bracket, column_tuples(80, 10, across=True)[:2000], EQUAL)",
    "once(mb.bracket, rows_by_columns(30, 4, 400, 400), EQUAL)",
    "once(mb.bracket, rows_by_columns(120, 10, 4, 50), EQUAL)",
    "once(mb.bracket, rows_by_columns(120, 10, 14, 14), EQUAL)",
    "once(mb.bracket, rows_by_columns(120, 4, 50, 6), EQUAL)",
    "timed(lambda: mb.block(130, 0, UNEQUAL, threads=1), 2211**2)",
    "cold_batch(random_tuples(20, 300_000))",
    "cold_batch(random_tuples(32, 300_000, lowest=30))",
    "timed(lambda: mb.apply(120, 0, EQUAL, np.ones((1891, 8))), 1891 * 8)",
]
SERVER = """
import functools, sys
from workloads import *
make = functools.lru_cache(1)(lambda text: eval(text))
for line in sys.stdin:
    print(make(line)(), flush=True)
"""


def start(site):
    path = os.pathsep.join([site, os.path.dirname(os.path.abspath(__file__))])
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    return subprocess.Popen(
        [sys.executable, "-c", SERVER], env={**os.environ, "PYTHONPATH": path}, **pipes
    )


def ask(server, workload):
    print(workload, file=server.stdin)
    return float(server.stdout.readline())


def main(old_site, new_site):
    print("best of 7, ns per bracket: old, new, new / old")
    with start(old_site) as old, start(new_site) as new:
        for workload in WORKLOADS:
            rounds = [list(map(partial(ask, workload=workload), (old, new))) for _ in range(7)]
            before, after = map(min, zip(*rounds, strict=True))
            print(f"{before:9.2f} {after:9.2f} {after / before:5.2f}  {workload}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
