"""Share the channels of an interaction out among workers, and keep only a result of each.

python channels_on_a_cluster.py dask 10
mpiexec -n 9 python -m mpi4py.futures channels_on_a_cluster.py mpi 10
"""

import sys
from contextlib import ExitStack
from functools import partial

import numpy as np

from moshbrac import twobody as tb


def lowest_eigenvalue(lab, channel):
    return np.linalg.eigvalsh(lab.block(*channel))[0]


def start(kind, stack):
    if kind == "mpi":
        from mpi4py.futures import MPIPoolExecutor

        return stack.enter_context(MPIPoolExecutor())
    from distributed import Client, LocalCluster

    # On a real cluster, give Client the address of its scheduler instead.
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    cluster = stack.enter_context(LocalCluster(n_workers=2, threads_per_worker=1, **local))
    return stack.enter_context(Client(cluster)).get_executor()


if __name__ == "__main__":
    emax = int(sys.argv[2])
    lab = tb.minnesota(20, 2 * emax).to_lab(emax)  # small, so it travels with each task
    with ExitStack() as stack:
        values = start(sys.argv[1], stack).map(partial(lowest_eigenvalue, lab), lab.channels())
        print(f"the most attractive two-body state has {min(values):.8f} MeV")
