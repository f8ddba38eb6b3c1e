"""The sections of benchmark.py on chiral forces and the SRG."""

from moshbrac import threebody as th
from moshbrac import twobody as tb

from benchmark_applications import SETUP, seconds
from measuring import matmul_rate, peak_megabytes, table

STORE = "with tempfile.TemporaryDirectory() as d: th.Force.named('EM1.8/2.0', 20, {}).store(d)"
TRITON = "th.Force.named('3NF500', 20, {}).matrix(1, 1, 1)"
HAMILTONIAN = """
from moshbrac._cli.main import main
with tempfile.TemporaryDirectory() as d, contextlib.redirect_stdout(None):
    assert main([*'hamiltonian EM1.8/2.0 --hw 16 --emax 6 --e3max 12 --out'.split(), d]) == 0
"""


def in_new_processes(statements, rounds):
    """Print each one's time, and the flop that matmul does in that time.

    Of a pair of statements, only the second is timed.
    """
    runs = {work: [] for work in statements}
    rates = []
    for _ in range(rounds):
        for work, statement in statements.items():
            before, timed = statement if isinstance(statement, tuple) else ("", statement)
            runs[work].append(peak_megabytes(timed, f"{SETUP}import contextlib\n{before}"))
        rates.append(matmul_rate())
    rows = []
    for work, results in runs.items():
        megabytes, elapsed = map(min, zip(*results, strict=True))
        rows.append([work, f"{elapsed:.3g}", f"{elapsed * max(rates):,.0f}", f"{megabytes:.0f}"])
    table(["work", "s", f"Gflop of `matmul`, at {max(rates):.0f} per second", "peak MB"], rows)


def pair_forces(args):
    names = "LO_EMN550", "N2LO_sat", "DN2LOGO450", "N3LO_EM500", "N3LO_EMN550", "N4LO_EMN550"
    statements = {
        f"`{name}`, j ≤ 8, nmax = 100, hw = {hw}": f"tb.chiral('{name}', {hw}, 100)"
        for name in names
        for hw in (8, 20)
    }
    statements["`moshbrac hamiltonian EM1.8/2.0 --hw 16 --emax 6 --e3max 12`"] = HAMILTONIAN
    in_new_processes(statements, min(args.rounds, 3))


def pair_force(args, hw, nmax):
    return tb.PairSource(args.pair, hw).bare(nmax)


def srg(args):
    source = f"v = tb.PairSource({args.pair!r}, 20).bare({{}})"
    flows = {f"all waves at nmax = {n}": (source.format(n), "v.evolved(2)") for n in (100, 200)}
    in_new_processes(flows, min(args.rounds, 3))
    force = th.Force.evolved(pair_force(args, 30, 100), 2, 30)
    square = force.matrix(1, 1, 1)
    calls = {
        "flow": lambda: force.matrix(1, 1, 1),
        "products": lambda: [square @ square for _ in range(5)],
    }
    flow, products = seconds(calls, min(args.rounds, 2)).values()
    work = f"the triton's channel at nmax = 30, dimension {len(square):,}"
    table(
        ["work", "s", "products of its size"], [[work, f"{flow:.1f}", f"{5 * flow / products:.0f}"]]
    )


def forces(args):
    other_cD = "th.Force.named('3NF500', 20, 40, cD=0).matrix(1, 1, 1)"
    statements = {
        "`3NF500`, the triton's channel at nmax = 16": TRITON.format(16),
        "the same at nmax = 40": TRITON.format(40),
        "then with another cD": (TRITON.format(40), other_cD),
        **{f"`EM1.8/2.0`, all channels to {n} quanta": STORE.format(n) for n in (12, 16, 24)},
    }
    in_new_processes(statements, min(args.rounds, 2))
