from moshbrac._recursion cimport Part
from moshbrac._threads cimport Watch


cdef int compute_block(const Part* part, double* out, int workers, Watch* watch) noexcept nogil
