from moshbrac._base.states cimport Entry
from moshbrac._base.threads cimport StopCheck

cdef enum:
    SMALL_QUANTA = 24  # all brackets up to here fit the cache together


cdef void clear_cache() noexcept nogil
cdef size_t cache_bytes() noexcept nogil
cdef void find_cached(const Entry* entries, int count, int most_quanta, double co, double si,
                      const double** places) noexcept nogil
cdef int cached_bracket(const Entry* entry, double co, double si, bint eager, double* value,
                        StopCheck* stop) noexcept nogil
