from moshbrac._growth cimport Plan
from moshbrac._memory cimport Buffer
from moshbrac._rotation cimport Rotor
from moshbrac._simd cimport Columns, Family, Ladder
from moshbrac._start cimport Seeds
from moshbrac._states cimport width_of
from moshbrac._threads cimport Watch


# The blocks nq, nq - 2, ... of one L, with their angle, tolerance and cells per n1'.
cdef struct Part:
    int nq, L, pitch
    double co, si, tol


# One thread's tables and scratch for one part at a time. All zeros is an empty engine.
cdef struct Engine:
    Part part
    bint ready
    Ladder ladder
    Seeds seeds
    Rotor rotor
    Buffer tables, levels


cdef inline Part packed_part(int nq, int L, double co, double si, double tol) noexcept nogil:
    return Part(nq=nq, L=L, pitch=width_of(nq, L), co=co, si=si, tol=tol)


cdef int tune(Engine* engine, const Part* part) noexcept nogil
cdef void release_engine(Engine* engine) noexcept nogil
cdef Engine* new_engines(int count) noexcept nogil
cdef void free_engines(Engine* engines, int count) noexcept nogil
cdef int advance(Engine* engine, int n, const Columns* parents, const Family* family,
                 Plan* plan, Watch* watch) noexcept nogil
cdef int reach(Engine* engine, int n, const Family* family, Watch* watch) noexcept nogil
