"""One block on its own."""

from moshbrac._base.buffers cimport address
from moshbrac._base.checks cimport quantum_number, raise_for, tolerance
from moshbrac._base.states cimport MAX_LEVELS, dimension
from moshbrac._base.threads cimport stop_on_signal, workers_for
from moshbrac._base.transform cimport Transform, as_transform
from moshbrac._engine.layout cimport block_family
from moshbrac._engine.recursion cimport Engine, compute_family, packed_part
from moshbrac._engine.simd cimport Family
from moshbrac._engine.tasks cimport FamilyTasks, run_families

from moshbrac._base.checks import thread_request
from moshbrac._base.memory import allocate


cdef int fill_block_family(void* out, Engine* engine, int m, int n, StopCheck* stop) noexcept nogil:
    cdef Family family = block_family(<double*>out, 0, engine.part.nq, engine.part.L, m, n)
    return compute_family(engine, n, &family, NULL, NULL, stop)


cdef int compute_block(const Part* part, double* out, int workers, StopCheck* stop) noexcept nogil:
    return run_families(FamilyTasks(parts=part, count=dimension(part.nq, part.L) > 0, first_m=0,
                                    last_m=MAX_LEVELS, halved=True, action=fill_block_family,
                                    context=out), workers, stop)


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
    cdef int quanta = quantum_number(nq, "nq"), total = quantum_number(L, "L")
    cdef Transform angle = as_transform(transform)
    cdef Part part = packed_part(quanta, total, angle.cos, angle.sin, tolerance(tol))
    cdef Py_ssize_t dim = dimension(part.nq, part.L)
    cdef int workers = workers_for(thread_request(threads), <double>dim * dim), status
    result = allocate((dim, dim), f"block({part.nq}, {part.L})",
                      "apply() transforms vectors without the matrix")
    cdef double* out = address(result)
    cdef StopCheck stop = stop_on_signal()
    with nogil:
        status = compute_block(&part, out, workers, &stop)
    raise_for(status)
    return result
