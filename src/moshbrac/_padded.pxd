from moshbrac._threads cimport Watch


cdef int stable_osbrac(int n, int m, int L, int nqmax, double co, double si, bint firstcall,
                       double* brac, Watch* watch) noexcept nogil
cdef int stable_allosbrac(int nqmax, int lmin, int lmax, double co, double si, double* brac,
                          bint fresh, int workers, Watch* watch) noexcept nogil
