"""The trace of a block, summed in a parallel loop over moshbrac's Cython interface."""

from cython.parallel cimport prange

from moshbrac.cython_api cimport (
    bracket, state_index, status_message, table_create, table_free, table_lookup,
)


def trace(int nq, int L, double co, double si):
    """Compute each bracket when it is needed."""
    cdef int l1, l2, n1, n2
    cdef double total = 0
    for l1 in prange(nq + 1, nogil=True, schedule="dynamic"):
        for l2 in range((nq - l1) % 2, nq - l1 + 1, 2):
            for n1 in range((nq - l1 - l2) // 2 + 1):
                n2 = (nq - l1 - l2) // 2 - n1
                total += bracket(n1, l1, n2, l2, n1, l1, n2, l2, L, co, si)
    return total


def trace_from_table(int nq, int L, double co, double si):
    """Compute a table first; its look-ups take nanoseconds."""
    cdef int l1, l2, n1, n2, status
    cdef double total = 0
    cdef void* table = table_create(nq, L, L, -1 if nq % 2 else 1, co, si, 1e-12, 1, &status)
    if table == NULL:
        raise ValueError(status_message(status).decode())
    for l1 in prange(nq + 1, nogil=True):
        for l2 in range((nq - l1) % 2, nq - l1 + 1, 2):
            for n1 in range((nq - l1 - l2) // 2 + 1):
                n2 = (nq - l1 - l2) // 2 - n1
                if state_index(n1, l1, n2, l2, L) >= 0:
                    total += table_lookup(table, n1, l1, n2, l2, n1, l1, n2, l2, L)
    table_free(table)
    return total
