"""The blocks of one part level by level, each from the one before."""

cimport cython

from moshbrac._base.buffers cimport Buffer, address, release, reserve
from moshbrac._base.checks cimport NO_MEMORY, raise_for
from moshbrac._base.states cimport level_of
from moshbrac._base.threads cimport (
    StopCheck, ThreadPool, stop_helpers, stop_on_signal, useful_workers, workers_for,
)
from moshbrac._base.transform cimport Transform
from moshbrac._engine.error_estimate cimport RestartPlan
from moshbrac._engine.layout cimport block_columns, block_family, mirror_pairs
from moshbrac._engine.recursion cimport (
    Engine, Part, compute_level, free_engines, new_engines, packed_part, stream_level,
)
from moshbrac._engine.simd cimport Columns, Family
from moshbrac._engine.tasks cimport FamilyTasks, run_families_on


cdef enum:
    CACHED_BRACKETS = 2600000  # per worker; after more, the next step finds little in the caches


cdef struct LevelStep:
    int nq, first_m, last_m
    bint streams
    double* parents
    double* rows
    RestartPlan* plans


cdef int advance_family(void* context, Engine* engine, int m, int n,
                        StopCheck* stop) noexcept nogil:
    cdef const LevelStep* step = <LevelStep*>context
    cdef int width = engine.part.pitch
    cdef Family family = block_family(step.rows, step.first_m, step.nq, engine.part.L, m, n)
    cdef Columns parents = family.columns
    if m < family.level:
        parents = block_columns(step.parents, step.first_m, family.level - 1, width, m, n)
    cdef RestartPlan* plan = &step.plans[(m - step.first_m) * mirror_pairs(width) + n]
    # Only half of the N are computed, so the last row is a parent only where there is one N.
    cdef bint is_last = width == 1 and m >= min(step.last_m, family.level - 1)
    cdef bint is_first = m == step.first_m and n == 0
    if step.streams:
        return stream_level(engine, n, &parents, is_first or is_last, &family, plan, stop)
    return compute_level(engine, n, &parents, &family, plan, stop)


@cython.final
cdef class BlockRecursion:
    """Computes the rows first_m <= M <= last_m of a part's blocks, in ascending nq.

    `size` is the most brackets of one step. Nothing is checked; stream.py is the only user.
    """

    cdef Part part
    cdef int first_m, last_m
    cdef Engine* engines
    cdef ThreadPool pool
    cdef Buffer plans

    def __cinit__(self, Transform transform, double tol, int threads, double size):
        self.part = packed_part(0, 0, transform.cos, transform.sin, tol)
        self.pool.size = workers_for(threads, size) - 1
        self.engines = new_engines(self.pool.size + 1)
        if self.engines == NULL:
            raise_for(NO_MEMORY)

    def __dealloc__(self):
        stop_helpers(&self.pool)
        free_engines(self.engines, self.pool.size + 1)
        release(&self.plans)

    def begin(self, int top, int L, int first_m, int last_m):
        """Turn to these rows of the part whose largest block has `top` quanta."""
        self.part = packed_part(top, L, self.part.co, self.part.si, self.part.tol)
        self.first_m, self.last_m = first_m, last_m

    def step(self, int nq, parents, rows, int low_m, int high_m):
        """Fill these M of `rows` for nq from `parents`, which the steps to nq - 2 filled."""
        cdef Py_ssize_t count = (self.last_m - self.first_m + 1) * mirror_pairs(self.part.pitch)
        cdef int workers = useful_workers(self.pool.size + 1, rows.size, True), status
        cdef bint streams = rows.size > <Py_ssize_t>workers * CACHED_BRACKETS
        cdef LevelStep step = LevelStep(
            nq=nq, first_m=self.first_m, last_m=self.last_m, streams=streams,
            parents=address(parents), rows=address(rows),
            plans=<RestartPlan*>reserve(&self.plans, count * sizeof(RestartPlan) // sizeof(double)))
        if step.plans == NULL:
            raise_for(NO_MEMORY)
        cdef FamilyTasks families = FamilyTasks(
            parts=&self.part, count=1, first_m=low_m, last_m=min(high_m, level_of(nq, self.part.L)),
            halved=True, action=advance_family, context=&step)
        cdef StopCheck stop = stop_on_signal()
        with nogil:
            status = run_families_on(families, self.engines, workers, &self.pool, &stop)
        raise_for(status)
