from moshbrac._base.threads cimport StopCheck, ThreadPool
from moshbrac._engine.recursion cimport Engine, Part

ctypedef int (*Action)(void* context, Engine* engine, int m, int n, StopCheck* stop) noexcept nogil


# An action on each family of some parts, which finds its engine prepared for the family's part.
cdef struct FamilyTasks:
    const Part* parts
    int count
    int first_m, last_m  # last_m is clipped to each part's top level
    bint halved          # whether to skip the families that are mirror images of earlier ones
    Action action
    void* context


cdef int run_families(FamilyTasks families, int workers, StopCheck* stop) noexcept nogil
cdef int run_families_on(FamilyTasks families, Engine* engines, int workers, ThreadPool* pool,
                         StopCheck* stop) noexcept nogil
