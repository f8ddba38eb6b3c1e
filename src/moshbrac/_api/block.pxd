from moshbrac._base.threads cimport StopCheck
from moshbrac._engine.recursion cimport Part


cdef int compute_block(const Part* part, double* out, int workers, StopCheck* stop) noexcept nogil
