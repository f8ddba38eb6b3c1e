from moshbrac._base.threads cimport StopCheck


cdef int stable_osbrac(int n, int m, int L, int nqmax, double co, double si, bint firstcall,
                       double* brac, StopCheck* stop) noexcept nogil
cdef int stable_allosbrac(int nqmax, int lmin, int lmax, double co, double si, double* brac,
                          bint fresh, int workers, StopCheck* stop) noexcept nogil
