"""Store a three-nucleon force and write its matrix elements, with MPI or Dask.

mpiexec -n 4 python -m mpi4py.futures forces_on_a_cluster.py mpi FOLDER E3MAX
python forces_on_a_cluster.py dask FOLDER E3MAX

Either resumes if it is run again.
"""

import sys
from concurrent.futures import Executor
from pathlib import Path

from moshbrac import threebody as th


def write(executor: Executor, folder: Path, e3max: int) -> None:
    th.Force.named("EM1.8/2.0", hw=16, nmax=e3max).store(folder / "force", executor=executor)
    lab = th.Force.load(folder / "force").to_lab(emax=e3max, e3max=e3max)
    lab.write(folder / "v.me3j.gz", executor=executor, overwrite=True)
    lab.write(folder / "v.stream.bin", no2b=True, executor=executor, overwrite=True)


if __name__ == "__main__":
    engine, folder, e3max = sys.argv[1], Path(sys.argv[2]), int(sys.argv[3])
    if engine == "mpi":
        from mpi4py.futures import MPIPoolExecutor

        with MPIPoolExecutor() as pool:
            write(pool, folder, e3max)
    else:
        from distributed import Client, LocalCluster

        # On a real cluster, give Client the address of its scheduler instead.
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
        with LocalCluster(n_workers=2, **local) as cluster, Client(cluster) as client:
            write(client.get_executor(), folder, e3max)
