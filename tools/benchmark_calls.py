"""The sections of benchmark.py on single calls and look-ups."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import moshbrac as mb

import workloads as w
from measuring import measure, table

FRESH = """
import WignerSymbol, workloads as w
WignerSymbol.init(60, "Jmax", 9)
print(w.once({}, w.random_tuples(30, 5000, lowest=30), {})())
"""


def in_new_process(function, last):
    command = [sys.executable, "-c", FRESH.format(function, last)]
    return lambda: float(subprocess.check_output(command, cwd=Path(__file__).parent))


def calls(args):
    try:
        import WignerSymbol
    except ImportError:
        print("\nWignerSymbol is not installed: the section `calls` is left out.")
        return
    WignerSymbol.init(60, "Jmax", 9)
    peer, basis = WignerSymbol.Moshinsky, mb.states(41, 10)
    fixed, total = np.broadcast_to(basis[len(basis) // 2], basis.shape), np.full(len(basis), 10)
    cold = {
        "random states and L, 40 quanta": w.random_tuples(40, 3000, lowest=40),
        "one primed state against every unprimed one, 41 quanta, L = 10": np.c_[
            fixed, basis, total
        ],
        "every primed state against one unprimed one": np.c_[basis, fixed, total],
    }
    fresh = in_new_process("w.mb.bracket", "w.EQUAL"), in_new_process("WignerSymbol.Moshinsky", 1.0)
    pairs = {"a new process: random states and L, 30 quanta": fresh} | {
        f"cold: {name}": (w.once(mb.bracket, rows, w.EQUAL), w.once(peer, rows[::4], 1.0))
        for name, rows in cold.items()
    }
    top, many = w.random_tuples(20, 2000, lowest=20), w.random_tuples(20, 1_000_000)
    warm_peer = w.scalar_calls(peer, top, 1.0)
    pairs["warm, 20 quanta"] = w.scalar_calls(mb.bracket, top, w.EQUAL, repeats=50), warm_peer
    pairs["`table(...)`, 20 quanta"] = (
        w.scalar_calls(mb.Table(20, w.EQUAL), top, repeats=50),
        warm_peer,
    )
    pairs["a cold batch of a million, to 20 quanta"] = (
        w.cold_batch(many),
        w.once(peer, many[:5000], 1.0),
    )
    rows = []
    for name, pair in pairs.items():
        ours, theirs = measure(dict(enumerate(pair)), args.rounds).values()
        rows.append([name, f"{ours / 1e3:.2f}", f"{theirs / 1e3:.0f}", f"{theirs / ours:.0f}x"])
    table(["Python calls of `bracket`", "µs", "WignerSymbol", "ratio"], rows)

    quanta = (20, 40, 60, 80, 120, 200)
    orders = {
        "scattered": lambda nq: w.random_tuples(nq, 400, lowest=nq),
        "a whole column, L = 10": lambda nq: w.column_tuples(nq, 10),
        "its first 4000": lambda nq: w.column_tuples(nq, 10)[:4000],
    }
    loads = {
        (name, nq): w.once(mb.bracket, rows(nq), w.EQUAL)
        for name, rows in orders.items()
        for nq in quanta
    }
    ns = measure(loads, args.rounds)
    rows = [[name, *(f"{ns[name, nq] / 1e3:.3g}" for nq in quanta)] for name in orders]
    table(["µs per cold call, at these quanta", *map(str, quanta)], rows)


def conventions(args):
    tuples = w.random_tuples(20, 2000, lowest=20)
    by_quanta = tuples.copy()
    by_quanta[:, 0:8:2] = 2 * tuples[:, 0:8:2] + tuples[:, 1:8:2]
    parameters = {"brody_moshinsky": (), "orthogonal": (w.EQUAL,)}
    loads = {"bracket": w.scalar_calls(mb.bracket, tuples, w.EQUAL, repeats=50)}
    for name in mb.conventions.__all__:
        if isinstance(function := getattr(mb.conventions, name), mb.conventions.Convention):
            rows, last = by_quanta if name == "tmb" else tuples, parameters.get(name, (0.7,))
            loads[name] = w.scalar_calls(function, rows, *last, repeats=50)
    ns = measure(loads, args.rounds)
    rows = [[f"`{name}`", f"{x:.0f}", f"{x / ns['bracket']:.2f}"] for name, x in ns.items()]
    table(["warm call, with its mass parameter", "ns", "of `bracket`'s time"], rows)


def lookups(args):
    """Time table_lookup from compiled code."""
    import numba

    from moshbrac import numba_api as nb

    @numba.njit
    def total(held, tuples):
        result = 0.0
        for i in range(len(tuples)):
            q = tuples[i]
            result += nb.lookup(held, q[0], q[1], q[2], q[3], q[4], q[5], q[6], q[7], q[8])
        return result

    rows = []
    for nqmax, transform in [(12, w.EQUAL), (40, w.EQUAL), (40, w.UNEQUAL)]:
        tuples = w.random_tuples(nqmax, 2_000_000)
        tuples = np.ascontiguousarray(tuples[tuples[:, :4] @ [0, 1, 0, 1] % 2 == 0], np.int32)
        tables = [mb.Table(nqmax, transform, parity=1, compact=kind) for kind in (False, True)]
        loads = [w.timed(lambda t=t, q=tuples: total(t, q), len(tuples)) for t in tables]
        plain, compact = measure(dict(enumerate(loads)), args.rounds).values()
        name = f"{nqmax} quanta, mass ratio {1 if transform == w.EQUAL else 3}"
        rows.append([name, f"{plain:.0f}", f"{compact:.0f}", f"{compact / plain:.2f}"])
    table(["random look-ups from numba", "plain, ns", "compact, ns", "ratio"], rows)
