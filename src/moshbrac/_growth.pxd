from moshbrac._states cimport MAX_LEVELS

cdef enum:
    PROBES = 4


# The estimated error of a family's latest level, in roundings.
cdef struct Growth:
    float linear, root                 # the estimate is linear * probe + root * sqrt(probe)
    float columns[MAX_LEVELS][PROBES]  # by n1, along each probe


cdef int plan_restarts(Growth* growth, int nq, int L, int m, int n, double tol,
                       int* restarts) noexcept nogil
