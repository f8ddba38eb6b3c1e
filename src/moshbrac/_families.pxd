from moshbrac._recursion cimport Engine, Part
from moshbrac._threads cimport Crew, Watch

ctypedef int (*Action)(void* context, Engine* engine, int m, int n, Watch* watch) noexcept nogil


# An action on each family of some parts, which finds its engine tuned to the family's part.
cdef struct Sweep:
    const Part* parts
    int count
    int first_m, last_m  # last_m is clipped to each part's top level
    bint halved          # whether to skip the families that are mirror images of earlier ones
    Action action
    void* context


cdef int run_sweep(Sweep sweep, int workers, Watch* watch) noexcept nogil
cdef int run_sweep_on(Sweep sweep, Engine* engines, int workers, Crew* crew,
                      Watch* watch) noexcept nogil
