from moshbrac._memory cimport Buffer
from moshbrac._simd cimport Family, Ladder
from moshbrac._threads cimport Watch

cdef enum:
    ROTOR_BATCH = 4  # vectors that share one pass over the coefficients


# Rotates vectors of the blocks nq, nq - 2, ... of one L. Its tables are built on first use.
cdef struct Rotor:
    int nq, L
    double co, si
    bint ready
    double angle     # reduced to [-pi/4, pi/4]
    double sign
    bint exchanged   # whether the reduction exchanges the two oscillators
    Ladder ladders[2]
    Buffer tables[2]
    Buffer vectors


cdef void aim_rotor(Rotor* rotor, int nq, int L, double co, double si) noexcept nogil
cdef void release_rotor(Rotor* rotor) noexcept nogil
cdef int rotate_columns(Rotor* rotor, const Family* family, int pitch, int n, const int* n1s,
                        int count, Watch* watch) noexcept nogil
cdef int rotate_vectors(Rotor* rotor, const double* x, double* out, Py_ssize_t stride, int count,
                        Watch* watch) noexcept nogil
