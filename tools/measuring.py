"""Timing, peak memory and the printed tables of benchmark.py."""

import subprocess
import sys
from timeit import repeat

import numpy as np


def measure(workloads, rounds):
    """Return each workload's best of alternating rounds, which busy neighbours cannot flatter."""
    times = {name: [] for name in workloads}
    for _ in range(rounds):
        for name, workload in workloads.items():
            times[name].append(workload())
    return {name: min(values) for name, values in times.items()}


def matmul_rate():
    """Return the Gflop per second of a large matrix product on all CPUs."""
    square, out = np.ones((2, 3000, 3000))
    seconds = min(repeat(lambda: np.matmul(square, square, out=out), number=1, repeat=3))
    return 2 * len(square) ** 3 / seconds / 1e9


def table(header, rows):
    print()
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    sys.stdout.flush()


def ratio_row(work, ours, baseline):
    return [work, f"{ours:.2f}", f"{baseline:.2f}", f"{baseline / ours:.1f}x"]


def peak_megabytes(statement, setup="from moshbrac import *"):
    """Run a statement in a new process; return the growth of its peak memory, and the time."""
    code = (
        "import moshbrac as mb, re, time; t = mb.Transform.from_masses(1, 1, order='rel-cm')\n"
        "peak = lambda: int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])\n"
        f"{setup}\nbefore, start = peak(), time.perf_counter()\n{statement}\n"
        "print(peak() - before, time.perf_counter() - start)"
    )
    kilobytes, seconds = subprocess.check_output([sys.executable, "-c", code]).split()
    return int(kilobytes) * 1024 / 1e6, float(seconds)
