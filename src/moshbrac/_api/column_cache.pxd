from moshbrac._base.states cimport Entry, quanta_of
from moshbrac._base.threads cimport StopCheck
from moshbrac._engine.simd cimport SHEAR_QUANTA

cdef enum:
    SMALL_QUANTA = 24  # all brackets up to here fit the cache together


cdef void clear_cache() noexcept nogil
cdef size_t cache_bytes() noexcept nogil
cdef void find_cached(const Entry* entries, int count, int most_quanta, double co, double si,
                      const double** places) noexcept nogil
cdef int cached_bracket(const Entry* entry, double co, double si, bint eager, double* value,
                        StopCheck* stop) noexcept nogil


cdef inline bint is_sheared(int nq) noexcept nogil:
    return SMALL_QUANTA < nq <= SHEAR_QUANTA


cdef inline Entry transposed(const Entry* entry) noexcept nogil:
    cdef Entry result = entry[0]
    result.row, result.column = entry.column, entry.row
    return result


cdef inline Entry oriented(const Entry* entry) noexcept nogil:
    # Either state can be the column, Eq. (17). One with n1 = n2 = 0 needs no recursion at all.
    if (entry.row.n1 + entry.row.n2 == 0 and entry.column.n1 + entry.column.n2 > 0
            and not is_sheared(quanta_of(&entry.row))):
        return transposed(entry)
    return entry[0]
