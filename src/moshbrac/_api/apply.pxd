from moshbrac._base.threads cimport StopCheck


cdef int transform_vectors(int nq, int L, double co, double si, const double* x, double* out,
                           Py_ssize_t count, int workers, StopCheck* stop) noexcept nogil
