from moshbrac._base.buffers cimport Buffer
from moshbrac._base.threads cimport StopCheck
from moshbrac._engine.precise_tables cimport PreciseTables
from moshbrac._engine.simd cimport Family, PreciseJob
from moshbrac._engine.starting_columns cimport StartTables


# For the blocks nq, nq - 2, ... of one L. Its tables are built on first use.
cdef struct PreciseRecursion:
    int nq, L
    bint ready
    PreciseTables tables
    PreciseJob job  # the level that `levels` holds; its count is 0 for none
    int n           # of that family
    Buffer levels


cdef void set_precise(PreciseRecursion* precise, int nq, int L) noexcept nogil
cdef void release_precise(PreciseRecursion* precise) noexcept nogil
cdef int precise_level(PreciseRecursion* precise, const StartTables* start, const Family* family,
                       int pitch, int n, int last_steps, StopCheck* stop) noexcept nogil
