"""The sections of benchmark.py on the SRG, three-nucleon forces and their files."""

import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

from moshbrac import threebody as th
from moshbrac import twobody as tb
from moshbrac.threebody._force.chiral import source as chiral

from benchmark_applications import SHARED, cost, seconds
from measuring import table

SQUARE = np.ones((3000, 3000))


def beside_matmul(calls, rounds):
    """Print each call's time, and the flop that matmul does in that time."""
    times = seconds({**calls, "matmul": lambda: SQUARE @ SQUARE}, rounds)
    rate = 2 * len(SQUARE) ** 3 / times.pop("matmul") / 1e9
    rows = [[name, f"{value:.3g}", f"{value * rate:,.0f}"] for name, value in times.items()]
    table(["work", "s", f"Gflop of `matmul`, at {rate:.0f} per second"], rows)


def pair_force(args, hw, nmax):
    if args.pair:
        return tb.Relative.read(args.pair, hw, nmax)
    return tb.Relative.from_potential(SHARED["force"], hw, nmax, jmax=8)


def srg(args):
    pairs = {nmax: pair_force(args, 20, nmax) for nmax in (100, 200)}
    calls = {f"all waves at nmax = {n}": lambda v=v: v.evolved(2) for n, v in pairs.items()}
    beside_matmul(calls, 5)
    force = th.Force.evolved(pair_force(args, 30, 100), 2, 30)
    square = force.matrix(1, 1, 1)
    calls = {
        "flow": lambda: force.matrix(1, 1, 1),
        "products": lambda: [square @ square for _ in range(5)],
    }
    flow, products = seconds(calls, 3).values()
    work = f"the triton's channel at nmax = 30, dimension {len(square):,}"
    table(
        ["work", "s", "products of its size"], [[work, f"{flow:.1f}", f"{5 * flow / products:.0f}"]]
    )


def from_nothing(name, nmax, channels=None):
    def call():
        chiral._terms.clear()
        chiral._integrals.cache_clear()
        force = th.Force.named(name, 20, nmax)
        return [force.matrix(*channel) for channel in channels or force.channels()][-1]

    return call


def forces(args):
    triton = from_nothing("3NF500", 40, [(1, 1, 1)])
    matrix = triton()
    calls = {
        "`3NF500`, the triton's channel at nmax = 40": triton,
        "the same with another cD": lambda: th.Force.named("3NF500", 20, 40, cD=0).matrix(1, 1, 1),
        f"`eigvalsh` of it, dimension {len(matrix):,}": lambda: np.linalg.eigvalsh(matrix),
        "`3NF500`, the triton's channel at nmax = 16": from_nothing("3NF500", 16, [(1, 1, 1)]),
    }
    for nmax in (8, 12, 16):
        calls[f"`EM1.8/2.0`, all channels to nmax = {nmax}"] = from_nothing("EM1.8/2.0", nmax)
    beside_matmul(calls, 3)
    store = "with tempfile.TemporaryDirectory() as d: th.Force.named('EM1.8/2.0', 20, {}).store(d)"
    rows = [
        cost(
            "`3NF500`, the triton's channel at nmax = 40",
            "th.Force.named('3NF500', 20, 40).matrix(1, 1, 1)",
        )
    ]
    rows += [
        cost(f"`EM1.8/2.0`, all channels to nmax = {n}, stored", store.format(n)) for n in (20, 24)
    ]
    table(["work, in a new process", "s", "peak MB"], rows)


def write_and_remove(lab, name="v.stream.bin", no2b=False):
    with tempfile.TemporaryDirectory() as folder:
        lab.write(Path(folder, name), no2b=no2b)


def with_numpy_alone(lab):
    with mock.patch.dict(sys.modules, threadpoolctl=None):
        write_and_remove(lab)


def me3j(args):
    with tempfile.TemporaryDirectory() as folder:
        th.Force.named("EM1.8/2.0", 16, 12).store(folder)
        ten, twelve = (th.Force.load(folder).to_lab(e3max, e3max) for e3max in (10, 12))
        calls = {
            "emax = e3max = 10": lambda: write_and_remove(ten),
            "emax = e3max = 10, to `.me3j.gz`": lambda: write_and_remove(ten, "v.me3j.gz"),
            "emax = e3max = 10, without threadpoolctl": lambda: with_numpy_alone(ten),
            "emax = e3max = 12": lambda: write_and_remove(twelve),
            "emax = e3max = 12, without threadpoolctl": lambda: with_numpy_alone(twelve),
        }
        beside_matmul(calls, 3)


def large_me3j(args):
    """A quarter of an hour, and 12 GB of disk."""
    write = (
        "with tempfile.TemporaryDirectory() as d:\n"
        " th.Force.load({!r}).to_lab({}, {}).write(d + '/v.stream.bin', no2b={})"
    )
    with tempfile.TemporaryDirectory() as folder:
        th.Force.named("EM1.8/2.0", 16, 16).store(folder)
        cases = [(14, 14, False), *((12, e3max, True) for e3max in (10, 12, 14, 16))]
        rows = [
            cost(
                f"emax = {emax}, e3max = {e3max}{', NO2B' * no2b}",
                write.format(folder, emax, e3max, no2b),
            )
            for emax, e3max, no2b in cases
        ]
    table(["work", "s", "peak MB"], rows)
