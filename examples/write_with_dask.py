"""Write a table from Dask workers: python write_with_dask.py DIR 60"""

import sys

from distributed import Client, LocalCluster

import moshbrac as mb

if __name__ == "__main__":
    transform = mb.Transform.from_masses(1, 1, order="rel-cm")
    # On a real cluster, give Client the address of its scheduler instead.
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as c:
        mb.write_table(sys.argv[1], int(sys.argv[2]), transform, executor=c.get_executor())
