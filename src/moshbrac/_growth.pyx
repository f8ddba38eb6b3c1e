cdef int plan_restarts(Growth* growth, int nq, int L, int m, int n, double tol,
                       int* restarts) noexcept nogil:
    return 0
