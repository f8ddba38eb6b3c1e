from moshbrac._threads cimport Watch


cdef int transform_vectors(int nq, int L, double co, double si, const double* x, double* out,
                           Py_ssize_t count, int workers, Watch* watch) noexcept nogil
