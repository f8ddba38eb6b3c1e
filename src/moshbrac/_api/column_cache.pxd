from moshbrac._base.states cimport Entry
from moshbrac._base.threads cimport StopCheck

cdef enum:
    SMALL_QUANTA = 24  # all brackets up to here fit the cache together


cdef enum Caller:
    SINGLE       # may use and compute whole columns of large blocks
    BATCH        # does not, so that its bits do not depend on earlier calls
    DENSE_BATCH  # asks for small blocks only, and computes them whole


cdef void clear_cache() noexcept nogil
cdef size_t cache_bytes() noexcept nogil
cdef void find_cached(const Entry* entries, int count, Caller caller, double co, double si,
                      const double** places) noexcept nogil
cdef int cached_bracket(const Entry* entry, double co, double si, Caller caller, double* value,
                        StopCheck* stop) noexcept nogil
