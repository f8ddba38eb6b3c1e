"""The sections of benchmark.py on three-nucleon files. Each write runs in a new process."""

import json
import os
import re
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from time import perf_counter, sleep

from measuring import matmul_rate, table

MEMORY = 16e9


def own_bytes():
    """Return the resident memory without mapped files, which the system can drop at any time."""
    return 1024 * int(re.search(r"RssAnon:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def one_write(stored, emax, e3max, name="v.stream.bin", threadpoolctl=True, **options):
    """Print a write's time and peak memory, and what its plan says."""
    if not threadpoolctl:
        sys.modules["threadpoolctl"] = None
    from moshbrac import threebody as th

    sizes = []

    def watch():
        while True:
            sizes.append(own_bytes())
            sleep(0.05)

    threading.Thread(target=watch, daemon=True).start()
    with tempfile.TemporaryDirectory() as folder:
        start = perf_counter()
        force = th.Force.load(stored) if stored else th.Force.named("EM1.8/2.0", 16, e3max)
        lab = force.to_lab(emax, e3max)
        lab.write(Path(folder, name), memory=MEMORY, **options)
        seconds = perf_counter() - start
        size = Path(folder, name).stat().st_size
        plan = lab.plan(Path(folder, name), memory=MEMORY, **options)
    print(json.dumps([seconds, plan.seconds, max(sizes), plan.memory_bytes, size]))


def compare_writes(cases, rounds):
    """Each case has the arguments of `one_write`. By default the force is stored beforehand."""
    from moshbrac import threebody as th

    runs = {work: [] for work in cases}
    rates = [matmul_rate()]
    with tempfile.TemporaryDirectory() as folder:
        for e3max in {case["e3max"] for case in cases.values()}:
            th.Force.named("EM1.8/2.0", 16, e3max).store(Path(folder, str(e3max)))
        for _ in range(rounds):
            for work, case in cases.items():
                case = {"stored": os.path.join(folder, str(case["e3max"]))} | case
                output = subprocess.check_output([sys.executable, __file__, json.dumps(case)])
                runs[work].append(json.loads(output))
                rates.append(matmul_rate())
    rows = []
    for work, results in runs.items():
        seconds, planned, _, planned_memory, size = min(results)
        memory = max(result[2] for result in results)
        cells = seconds, seconds * max(rates) / 1e3, size / 1e9, memory / 1e9
        shares = planned / seconds, planned_memory / memory
        rows.append([work, *(f"{x:.3g}" for x in cells), *(f"{x:.2f}" for x in shares)])
    header = ["s", f"Tflop of `matmul`, at {max(rates):.0f} Gflop/s", "file, GB", "memory, GB"]
    table(["work", *header, "planned time over real", "planned memory over real"], rows)


def me3j(args):
    ten, twelve = ({"emax": quanta, "e3max": quanta} for quanta in (10, 12))
    cases = {
        "emax = e3max = 10": ten,
        "the same to `.me3j.gz`": ten | {"name": "v.me3j.gz"},
        "the same, and the force too": ten | {"stored": None},
        "emax = e3max = 12": twelve,
        "the same without threadpoolctl": twelve | {"threadpoolctl": False},
    }
    compare_writes(cases, min(args.rounds, 2))


def no2b_case(e3max):
    return {"emax": 12, "e3max": e3max, "no2b": True}


def no2b(args):
    cases = {f"NO2B, emax = 12, e3max = {e3max}": no2b_case(e3max) for e3max in (12, 16, 18)}
    cases["e3max = 16 without threadpoolctl"] = no2b_case(16) | {"threadpoolctl": False}
    cases["e3max = 16, and the force too"] = no2b_case(16) | {"stored": None}
    cases["e3max = 12 to `.me3j.gz`"] = no2b_case(12) | {"name": "v.me3j.gz"}
    compare_writes(cases, min(args.rounds, 2))


def large_no2b(args):
    """A quarter of an hour, and 45 GB of disk."""
    compare_writes({"NO2B, emax = 12, e3max = 24": no2b_case(24)}, 1)


if __name__ == "__main__":
    one_write(**json.loads(sys.argv[1]))
