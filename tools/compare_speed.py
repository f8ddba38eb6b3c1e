"""Time two builds in alternation: python tools/compare_speed.py OLD_SITE NEW_SITE

Each argument is a directory that `pip install --target` filled. A frequency that changes from
call to call keeps a force out of the caches.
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
    "osbrac_sweep(60, 'stable', L=[30])",
    "osbrac_sweep(39, 'stable', L=[7, 8], transform=UNEQUAL)",
    "timed(lambda: [mb.osbrac(1, 6, L, 60, 0.6, 0.8) for L in range(20, 30)], 10**6)",
    "timed(lambda: mb.block(120, 10, EQUAL, rows=slice(50), columns=slice(3000, 3020)), 1000)",
    "timed(lambda: mb.block(170, 0, EQUAL, threads=1), 3741**2)",
    "table(60, 1, UNEQUAL, L=[20], compact=True)",
    "blocks(12, 1)",
    "blocks(60, 1, [20], UNEQUAL)",
    "blocks(60, 2, [20])",
    "timed(lambda: [b.sum() for *_, b in mb.blocks(36, EQUAL, threads=1, copy=False)], 10**8)",
    "blocks(40, 1)",
    "blocks(40, 2)",
    "blocks(44, 2)",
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
    "once(mb.bracket, random_tuples(30, 5000, lowest=30), UNEQUAL)",
    "timed(lambda: [x.block(*c) for x in [minnesota(16).to_lab(8)] for c in x.channels()], 10**6)",
    "timed(lambda: minnesota(80).evolved(2), 10**6)",
    "timed(lambda: th.nucleon_hamiltonian(minnesota(30), 30, 1, 1), 10**6)",
    "timed(lambda: th.Force.named('3NF500', 20 + perf_counter() % 1, 20).matrix(1, 1, 1), 10**6)",
    "timed(lambda: th.Force.evolved(minnesota(60, 36), 2, 18).matrix(1, 1, 1), 10**6)",
    "timed(lambda: three_nucleon_file(8, 8, no2b=False), 10**6)",
    "timed(lambda: three_nucleon_file(3, 6, no2b=True), 10**6)",
]
SERVER = """
import functools, sys, tempfile
from workloads import *
from moshbrac import threebody as th, twobody as tb
minnesota = functools.cache(lambda nmax, hw=20: tb.minnesota(hw, nmax, jmax=8))
def three_nucleon_file(emax, e3max, no2b):
    with tempfile.TemporaryDirectory() as folder:
        th.Force.named("3NF500", 20 + perf_counter() % 1, e3max).to_lab(emax, e3max).write(
            folder + "/v.stream.bin", no2b=no2b)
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
    print("best of 7, ns per bracket, or ms for nuclear work: old, new, new / old")
    with start(old_site) as old, start(new_site) as new:
        for workload in WORKLOADS:
            rounds = [list(map(partial(ask, workload=workload), (old, new))) for _ in range(7)]
            before, after = map(min, zip(*rounds, strict=True))
            print(f"{before:9.2f} {after:9.2f} {after / before:5.2f}  {workload}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
