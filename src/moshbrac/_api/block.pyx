"""One block on its own, or some of its rows and columns."""

from moshbrac._base.buffers cimport address
from moshbrac._base.checks cimport OK, quantum_number, raise_for, tolerance
from moshbrac._base.states cimport MAX_LEVELS, dimension, level_of
from moshbrac._base.threads cimport stop_on_signal, workers_for
from moshbrac._base.transform cimport Transform, as_transform
from moshbrac._engine.layout cimport block_family, packed_columns, run_of, unmirrored_family
from moshbrac._engine.recursion cimport Engine, compute_family, packed_part
from moshbrac._engine.simd cimport SCRATCH, Family
from moshbrac._engine.tasks cimport FamilyTasks, run_families

import numpy as np

from moshbrac._api.sizes import states
from moshbrac._base.arrays import selected_indices
from moshbrac._base.checks import thread_request
from moshbrac._base.memory import allocate, require


cdef int fill_block_family(void* out, Engine* engine, int m, int n, StopCheck* stop) noexcept nogil:
    cdef Family family = block_family(<double*>out, 0, engine.part.nq, engine.part.L, m, n)
    return compute_family(engine, n, &family, NULL, NULL, stop)


cdef int compute_block(const Part* part, double* out, int workers, StopCheck* stop) noexcept nogil:
    return run_families(FamilyTasks(parts=part, count=dimension(part.nq, part.L) > 0, first_m=0,
                                    last_m=MAX_LEVELS, halved=True, action=fill_block_family,
                                    context=out), workers, stop)


# Some rows and columns of a block. The columns of the family m * width + n are the
# picks[firsts[that]] to picks[firsts[that + 1]].
cdef struct Selection:
    const Py_ssize_t* rows
    const Py_ssize_t* firsts
    const Py_ssize_t* picks  # pairs of n1 and the place in the result
    Py_ssize_t count, row_stride, column_stride
    int last_run
    double* out


cdef struct Visitor:
    const Selection* selection
    int level, family


cdef int copy_selected(void* context, Family* family, int n) noexcept nogil:
    cdef const Visitor* visitor = <Visitor*>context
    cdef const Selection* chosen = visitor.selection
    cdef const double* column
    cdef double* out
    cdef Py_ssize_t i, k
    if family.level == visitor.level:
        for k in range(chosen.firsts[visitor.family], chosen.firsts[visitor.family + 1]):
            column = run_of(&family.columns, <int>chosen.picks[2 * k], 0)
            out = chosen.out + chosen.picks[2 * k + 1] * chosen.column_stride
            for i in range(chosen.count):
                out[i * chosen.row_stride] = column[chosen.rows[i]]
    return OK


cdef int fill_selected_family(void* context, Engine* engine, int m, int n,
                              StopCheck* stop) noexcept nogil:
    cdef int level = level_of(engine.part.nq, engine.part.L)
    cdef Visitor visitor = Visitor(<Selection*>context, level, m * engine.part.pitch + n)
    cdef const Py_ssize_t* firsts = visitor.selection.firsts + visitor.family
    if firsts[0] == firsts[1]:
        return OK
    cdef Family family = unmirrored_family(packed_columns(NULL, level, engine.part.pitch), level, m)
    family.storage, family.last_run = SCRATCH, visitor.selection.last_run
    return compute_family(engine, n, &family, copy_selected, &visitor, stop)


cdef object selected_block(Part part, rows, columns, int threads):
    # Only the families of one side are computed, and only as far as the other side's last M.
    n1, l1, _, l2 = states(part.nq, part.L).T.astype(np.intp)
    m = (l1 + l2 - part.L) // 2
    families = m * part.pitch + (l1 - l2 + part.L) // 2
    sides = [selected_indices(rows, len(m), "rows"), selected_indices(columns, len(m), "columns")]
    result = allocate(tuple(map(len, sides)), "this part of the block", "ask for fewer rows")
    if result.size == 0:
        return result
    cdef Selection selection
    selection.out, selection.row_stride, selection.column_stride = address(result), len(sides[1]), 1
    if len(set(families[sides[0]].tolist())) < len(set(families[sides[1]].tolist())):
        sides.reverse()  # Eq. (17)
        selection.row_stride, selection.column_stride = 1, result.shape[1]
    rows, columns = sides
    order = np.argsort(families[columns])
    picks = np.column_stack([n1[columns][order], order])
    firsts = np.searchsorted(families[columns][order], np.arange(families.max() + 2))
    selection.rows, selection.count = <Py_ssize_t*>address(rows), len(rows)
    selection.picks, selection.firsts = <Py_ssize_t*>address(picks), <Py_ssize_t*>address(firsts)
    selection.last_run = m[rows].max()
    cdef int workers = workers_for(threads, <double>len(m) * len(columns)), status
    require(16.0 * workers * len(m) * (m.max() + 1), "its families", "use fewer threads")
    cdef StopCheck stop = stop_on_signal()
    with nogil:
        status = run_families(FamilyTasks(parts=&part, count=1, first_m=0, last_m=MAX_LEVELS,
                                          halved=False, action=fill_selected_family,
                                          context=&selection), workers, &stop)
    raise_for(status)
    return result


def block(nq, L, transform, *, tol=1e-12, threads=None, rows=None, columns=None):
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
    rows, columns : slice or array_like, optional
        Indices into ``states(nq, L)``, or a mask. Only this part of the matrix is then held, and
        only the families of states (one l1 and l2) that it needs are computed.

    Returns
    -------
    numpy.ndarray
        The symmetric orthogonal matrix of shape (dim, dim). Rows (primed) and columns are
        ordered as ``states(nq, L)``.

    Raises
    ------
    MemoryError
        If the matrix would not fit. `apply` needs none.

    Examples
    --------
    For one quantum, the block is the matrix of the `Transform`:

    >>> import moshbrac as mb
    >>> mb.block(1, 1, mb.Transform(cos=0.6, sin=0.8))
    array([[-0.6,  0.8],
           [ 0.8,  0.6]])
    """
    cdef int quanta = quantum_number(nq, "nq"), total = quantum_number(L, "L")
    cdef Transform angle = as_transform(transform)
    cdef Part part = packed_part(quanta, total, angle.cos, angle.sin, tolerance(tol))
    cdef Py_ssize_t dim = dimension(part.nq, part.L)
    if rows is not None or columns is not None:
        return selected_block(part, rows, columns, thread_request(threads))
    cdef int workers = workers_for(thread_request(threads), <double>dim * dim), status
    result = allocate((dim, dim), f"block({part.nq}, {part.L})",
                      "apply() transforms vectors without the matrix")
    cdef double* out = address(result)
    cdef StopCheck stop = stop_on_signal()
    with nogil:
        status = compute_block(&part, out, workers, &stop)
    raise_for(status)
    return result
