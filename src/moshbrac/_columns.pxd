from moshbrac._states cimport Entry
from moshbrac._threads cimport Watch

cdef enum:
    SMALL_QUANTA = 24  # all brackets up to here fit the cache together


cdef void find_cached(const Entry* entries, int count, double co, double si,
                      const double** places) noexcept nogil
cdef int fetch(const Entry* entry, double co, double si, bint eager, double* value,
               Watch* watch) noexcept nogil


cdef inline bint recall(const Entry* entry, double co, double si, double* value) noexcept nogil:
    cdef const double* place
    find_cached(entry, 1, co, si, &place)
    if place != NULL:
        value[0] = place[0]
    return place != NULL


cdef inline Entry transposed(const Entry* entry) noexcept nogil:
    cdef Entry result = entry[0]
    result.row, result.column = entry.column, entry.row
    return result


cdef inline Entry oriented(const Entry* entry) noexcept nogil:
    # Either state can be the column, Eq. (17). One with n1 = n2 = 0 needs no recursion at all.
    if entry.row.n1 + entry.row.n2 == 0 and entry.column.n1 + entry.column.n2 > 0:
        return transposed(entry)
    return entry[0]
