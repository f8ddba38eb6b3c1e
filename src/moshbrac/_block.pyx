"""One block on its own, and the blocks of one L level by level."""

cimport cython
from libc.stdlib cimport free, malloc

from moshbrac._checks cimport (
    NO_MEMORY, quantum_number, raise_for, require_family, tolerance,
)
from moshbrac._families cimport Sweep, run_sweep
from moshbrac._growth cimport Plan
from moshbrac._memory cimport address
from moshbrac._recursion cimport (
    Engine, advance, free_engines, new_engines, packed_part, reach, tune,
)
from moshbrac._simd cimport Columns, Family
from moshbrac._states cimport (
    MAX_LEVELS, block_columns, block_family, dimension, level_of, lone_family, mirror_pairs,
    packed_columns, position, width_of,
)
from moshbrac._threads cimport python_watch, useful_workers, workers_for
from moshbrac._transform cimport Transform, as_transform

from moshbrac._checks import thread_request
from moshbrac._memory import allocate


cdef int reach_family(void* out, Engine* engine, int m, int n, Watch* watch) noexcept nogil:
    cdef Family family = block_family(<double*>out, 0, engine.part.nq, engine.part.L, m, n)
    return reach(engine, n, &family, watch)


cdef int compute_block(const Part* part, double* out, int workers, Watch* watch) noexcept nogil:
    return run_sweep(Sweep(parts=part, count=dimension(part.nq, part.L) > 0, first_m=0,
                           last_m=MAX_LEVELS, halved=True, action=reach_family, context=out,
                           engines=NULL), workers, watch)


cdef Part checked_part(nq, L, transform, tol) except *:
    cdef int quanta = quantum_number(nq, "nq"), total = quantum_number(L, "L")
    cdef Transform angle = as_transform(transform)
    return packed_part(quanta, total, angle.cos, angle.sin, tolerance(tol))


def block(nq, L, transform, *, tol=1e-12, threads=None):
    """Compute all brackets of one number of quanta and one total angular momentum.

    Parameters
    ----------
    nq, L : int
        Total quanta and total orbital angular momentum.
    transform : Transform
        The change of coordinates.
    tol : float, optional
        Bound on the absolute error of each element; at least 1e-13.
    threads : int, optional
        The most threads to use. By default one per available CPU, capped by
        ``MOSHBRAC_NUM_THREADS`` or else ``OMP_NUM_THREADS``. The result does not depend on it.

    Returns
    -------
    numpy.ndarray
        The symmetric orthogonal matrix of shape (dim, dim). Rows (primed) and columns are
        ordered as ``states(nq, L)``.

    Raises
    ------
    MemoryError
        If the matrix would not fit. `apply` needs none.
    """
    cdef Part part = checked_part(nq, L, transform, tol)
    cdef Py_ssize_t dim = dimension(part.nq, part.L)
    cdef int workers = workers_for(thread_request(threads), <double>dim * dim), status
    result = allocate((dim, dim), f"block({part.nq}, {part.L})",
                      "apply() transforms vectors without the matrix")
    cdef double* out = address(result)
    cdef Watch watch = python_watch()
    with nogil:
        status = compute_block(&part, out, workers, &watch)
    raise_for(status)
    return result


def family_columns(nq, L, m, n, transform, tol):
    """Return the columns n1 = 0, 1, ... of one family of a block, for accuracy checks."""
    cdef Part part = checked_part(nq, L, transform, tol)
    cdef int first = quantum_number(m, "m"), which = quantum_number(n, "n"), status
    require_family(which, first, part.L, part.nq)
    cdef int level = level_of(part.nq, part.L)
    result = allocate((level - first + 1, dimension(part.nq, part.L)), "the family", "use apply()")
    cdef Family family = lone_family(packed_columns(address(result), level, part.pitch), level,
                                     first)
    cdef Watch watch = python_watch()
    cdef Engine* engine = new_engines(1)
    with nogil:
        status = NO_MEMORY if engine == NULL else tune(engine, &part)
        status = status or reach(engine, which, &family, &watch)
        free_engines(engine, 1)
    raise_for(status)
    return result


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


def band(int nq, int L, int first_m, int last_m):
    """Return the first and one past the last row of a block that have first_m <= M <= last_m."""
    cdef int level = level_of(nq, L), width = width_of(nq, L)
    return (position(level, width, first_m, 0, 0),
            position(level, width, min(last_m, level) + 1, 0, 0))


@cython.final
cdef class Stepper:
    """The rows first_m <= M <= last_m of the blocks of one L and parity, in ascending nq.

    Its arguments are not checked; _stream.py is its only user.
    """

    cdef Part part
    cdef int first_m, last_m, workers
    cdef Engine* engines
    cdef Plan* plans

    def __cinit__(self, int nq, int L, Transform transform, double tol, int threads, int first_m,
                  int last_m):
        self.part = packed_part(nq, L, transform.cos, transform.sin, tol)
        self.first_m, self.last_m = first_m, last_m
        self.workers = workers_for(threads, <double>dimension(nq, L) * dimension(nq, L))
        self.engines = new_engines(self.workers)
        self.plans = <Plan*>malloc(
            (last_m - first_m + 1) * mirror_pairs(self.part.pitch) * sizeof(Plan))
        if self.engines == NULL or self.plans == NULL:
            raise_for(NO_MEMORY)

    def __dealloc__(self):
        free_engines(self.engines, self.workers)
        free(self.plans)

    def step(self, int nq, parents, rows):
        """Fill `rows` for nq from `parents`, which the step to nq - 2 filled."""
        cdef Rung rung = Rung(nq=nq, first_m=self.first_m, parents=address(parents),
                              rows=address(rows), plans=self.plans)
        cdef Sweep sweep = Sweep(
            parts=&self.part, count=1, first_m=self.first_m,
            last_m=min(self.last_m, level_of(nq, self.part.L)), halved=True, action=advance_family,
            context=&rung, engines=self.engines)
        cdef int workers = useful_workers(self.workers, rows.size), status
        cdef Watch watch = python_watch()
        with nogil:
            status = run_sweep(sweep, workers, &watch)
        raise_for(status)
