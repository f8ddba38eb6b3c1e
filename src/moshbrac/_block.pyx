"""One block on its own."""

from moshbrac._checks cimport NO_MEMORY, quantum_number, raise_for, require_family, tolerance
from moshbrac._families cimport Sweep, run_sweep
from moshbrac._memory cimport address
from moshbrac._recursion cimport Engine, free_engines, new_engines, packed_part, reach, tune
from moshbrac._simd cimport Family
from moshbrac._states cimport (
    MAX_LEVELS, block_family, dimension, level_of, lone_family, packed_columns,
)
from moshbrac._threads cimport python_watch, workers_for
from moshbrac._transform cimport Transform, as_transform

from moshbrac._checks import thread_request
from moshbrac._memory import allocate


cdef int reach_family(void* out, Engine* engine, int m, int n, Watch* watch) noexcept nogil:
    cdef Family family = block_family(<double*>out, 0, engine.part.nq, engine.part.L, m, n)
    return reach(engine, n, &family, watch)


cdef int compute_block(const Part* part, double* out, int workers, Watch* watch) noexcept nogil:
    return run_sweep(Sweep(parts=part, count=dimension(part.nq, part.L) > 0, first_m=0,
                           last_m=MAX_LEVELS, halved=True, action=reach_family, context=out),
                     workers, watch)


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
