from moshbrac._base.buffers cimport Buffer
from moshbrac._base.states cimport width_of
from moshbrac._base.threads cimport StopCheck
from moshbrac._engine.error_estimate cimport RestartPlan
from moshbrac._engine.precise_recursion cimport PreciseRecursion
from moshbrac._engine.rotation cimport Rotation
from moshbrac._engine.simd cimport Coefficients, Columns, Family
from moshbrac._engine.starting_columns cimport StartTables


# The blocks nq, nq - 2, ... of one L, with their angle, tolerance and cells per n1'.
cdef struct Part:
    int nq, L, pitch
    double co, si, tol


# One thread's tables and scratch for one part at a time. All zeros is an empty engine.
cdef struct Engine:
    Part part
    bint ready
    Coefficients coeffs
    StartTables start
    PreciseRecursion precise
    Rotation rotation
    Buffer tables, levels


# Sees one finished level of a family, and returns a status. It may set `copy` for the next level.
ctypedef int (*Visit)(void* context, Family* family, int n) noexcept nogil


cdef inline Part packed_part(int nq, int L, double co, double si, double tol) noexcept nogil:
    return Part(nq=nq, L=L, pitch=width_of(nq, L), co=co, si=si, tol=tol)


cdef int prepare_engine(Engine* engine, const Part* part) noexcept nogil
cdef void release_engine(Engine* engine) noexcept nogil
cdef Engine* new_engines(int count) noexcept nogil
cdef void free_engines(Engine* engines, int count) noexcept nogil
cdef double fold_sign(const Engine* engine, int m, int n) noexcept nogil
cdef int compute_level(Engine* engine, int n, const Columns* parents, const Family* family,
                       RestartPlan* plan, StopCheck* stop) noexcept nogil
cdef int stream_level(Engine* engine, int n, const Columns* parents, bint parents_at_end,
                      const Family* family, RestartPlan* plan, StopCheck* stop) noexcept nogil
cdef int compute_family(Engine* engine, int n, const Family* family, Visit visit, void* context,
                        StopCheck* stop) noexcept nogil
