"""Write a table from MPI ranks: mpiexec -n 9 python -m mpi4py.futures write_with_mpi.py DIR 60"""

import sys

from mpi4py.futures import MPIPoolExecutor

import moshbrac as mb

if __name__ == "__main__":
    transform = mb.Transform.from_masses(1, 1, order="rel-cm")
    with MPIPoolExecutor() as executor:
        mb.write_table(sys.argv[1], int(sys.argv[2]), transform, executor=executor)
