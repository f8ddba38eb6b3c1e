"""The blocks of one part level by level, each from the one before."""

cimport cython

from moshbrac._checks cimport NO_MEMORY, raise_for
from moshbrac._families cimport Sweep, run_sweep_on
from moshbrac._growth cimport Plan
from moshbrac._memory cimport Buffer, address, release, reserve
from moshbrac._recursion cimport Engine, Part, advance, free_engines, new_engines, packed_part
from moshbrac._simd cimport Columns, Family
from moshbrac._states cimport block_columns, block_family, level_of, mirror_pairs
from moshbrac._threads cimport Crew, Watch, dismiss, python_watch, useful_workers, workers_for
from moshbrac._transform cimport Transform


cdef struct Rung:
    int nq, first_m
    double* parents
    double* rows
    Plan* plans


cdef int advance_family(void* context, Engine* engine, int m, int n, Watch* watch) noexcept nogil:
    cdef const Rung* rung = <Rung*>context
    cdef int width = engine.part.pitch
    cdef Family family = block_family(rung.rows, rung.first_m, rung.nq, engine.part.L, m, n)
    cdef Columns parents = family.columns
    if m < family.level:
        parents = block_columns(rung.parents, rung.first_m, family.level - 1, width, m, n)
    return advance(engine, n, &parents, &family,
                   &rung.plans[(m - rung.first_m) * mirror_pairs(width) + n], watch)


@cython.final
cdef class Stepper:
    """Computes the rows first_m <= M <= last_m of a part's blocks, in ascending nq.

    `size` is the most brackets of one step. Nothing is checked; _stream.py is the only user.
    """

    cdef Part part
    cdef int first_m, last_m
    cdef Engine* engines
    cdef Crew crew
    cdef Buffer plans

    def __cinit__(self, Transform transform, double tol, int threads, double size):
        self.part = packed_part(0, 0, transform.cos, transform.sin, tol)
        self.crew.size = workers_for(threads, size) - 1
        self.engines = new_engines(self.crew.size + 1)
        if self.engines == NULL:
            raise_for(NO_MEMORY)

    def __dealloc__(self):
        dismiss(&self.crew)
        free_engines(self.engines, self.crew.size + 1)
        release(&self.plans)

    def begin(self, int top, int L, int first_m, int last_m):
        """Turn to these rows of the part whose largest block has `top` quanta."""
        self.part = packed_part(top, L, self.part.co, self.part.si, self.part.tol)
        self.first_m, self.last_m = first_m, last_m

    def step(self, int nq, parents, rows):
        """Fill `rows` for nq from `parents`, which the step to nq - 2 filled."""
        cdef Py_ssize_t families = (self.last_m - self.first_m + 1) * mirror_pairs(self.part.pitch)
        cdef Rung rung = Rung(
            nq=nq, first_m=self.first_m, parents=address(parents), rows=address(rows),
            plans=<Plan*>reserve(&self.plans, families * sizeof(Plan) // sizeof(double)))
        if rung.plans == NULL:
            raise_for(NO_MEMORY)
        cdef Sweep sweep = Sweep(
            parts=&self.part, count=1, first_m=self.first_m,
            last_m=min(self.last_m, level_of(nq, self.part.L)), halved=True, action=advance_family,
            context=&rung)
        cdef int workers = useful_workers(self.crew.size + 1, rows.size, True), status
        cdef Watch watch = python_watch()
        with nogil:
            status = run_sweep_on(sweep, self.engines, workers, &self.crew, &watch)
        raise_for(status)
