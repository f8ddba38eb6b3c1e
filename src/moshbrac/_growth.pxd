from moshbrac._states cimport MAX_LEVELS


# The estimated error of each column of a family's latest level, in units of one rounding.
cdef struct Growth:
    float columns[MAX_LEVELS]


cdef int plan_restarts(Growth* growth, int nq, int L, int m, int n, double tol,
                       int* restarts) noexcept nogil
