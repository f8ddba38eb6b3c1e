"""The sections of benchmark.py on brackets of 60 and 80 quanta, and beside the author's Fortran."""

import workloads as w
from measuring import measure, table

MASSES = {"equal masses": w.EQUAL, "mass ratio 3": w.UNEQUAL}


def high(args):
    """Each row is a ratio of two times per bracket, on one thread."""
    rounds = min(args.rounds, 4)
    rows = []

    def add_row(work, pairs):
        loads = {(name, i): load for name, pair in pairs.items() for i, load in enumerate(pair)}
        ns = measure(loads, rounds)
        cells = (
            f"{ns[key, 0]:.2f} / {ns[key, 1]:.2f} = {ns[key, 0] / ns[key, 1]:.2f}" for key in pairs
        )
        rows.append([work, *cells])

    for L in (6, 12, 20, 30, 44):
        copy = w.copy(w.size_of(60, [L]))
        pairs = {name: (w.blocks(60, 1, [L], t), copy) for name, t in MASSES.items()}
        add_row(f"`blocks(60, L={L})` over `np.copyto`", pairs)
    for L in (12, 28):
        pairs = {
            name: [w.table(nqmax, 1, t, L=[L], compact=True) for nqmax in (80, 40)]
            for name, t in MASSES.items()
        }
        add_row(f"a compact table, L = {L}: 80 quanta over 40", pairs)
    for nqmax in (60, 80):
        for L in args.momenta or (0, 4, 12, 20, 30, 40, 50, nqmax - 4):
            pairs = {
                name: [w.osbrac_sweep(nqmax, method, [L], t) for method in ("paper", "stable")]
                for name, t in MASSES.items()
            }
            add_row(f"P over `osbrac`, {nqmax} quanta, L = {L}", pairs)
    table(["ns per bracket", *MASSES], rows)


def fortran(args):
    """Three L for each number of quanta: a sixth, a third and a half of it."""
    if not args.fortran:
        print("\nThe section `fortran` needs --fortran LIBRARY.")
        return
    rows = []
    for nqmax in (20, 40, 60, 80):
        found = []
        for L in (2 * round(nqmax / share / 2) for share in (6, 3, 2)):
            loads = {
                "Fortran": w.fortran_sweep(nqmax, args.fortran, [L]),
                "osbrac": w.osbrac_sweep(nqmax, "stable", [L]),
                "blocks": w.blocks(nqmax, 1, [L]),
                "compact": w.table(nqmax, 1, L=[L], compact=True),
                "fill": w.fill(w.size_of(nqmax, [L])),
            }
            ns = measure(loads, min(args.rounds, 4))
            baseline = ns.pop("Fortran")
            found.append([baseline, *(baseline / value for value in ns.values())])
        ranges = (f"{min(x):.1f} to {max(x):.1f}" for x in zip(*found, strict=True))
        rows.append([str(nqmax), *ranges])
    names = ["`osbrac`", "`blocks`", "compact table", "filling an array"]
    table(["quanta", "the Fortran, ns per bracket", *names], rows)
