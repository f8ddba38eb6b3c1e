from moshbrac._base.buffers cimport Buffer
from moshbrac._base.states cimport State
from moshbrac._base.threads cimport StopCheck
from moshbrac._engine.simd cimport Coefficients, Family

cdef enum:
    ROTATION_BATCH = 4  # vectors that share one pass over the coefficients


# Rotates vectors of the blocks nq, nq - 2, ... of one L. Its tables are built on first use.
cdef struct Rotation:
    int nq, L
    double co, si
    bint ready
    double angle     # reduced to [-pi/4, pi/4]
    double sign
    bint exchanged   # whether the reduction exchanges the two oscillators
    Coefficients coeff_sets[2]
    Buffer tables[2]
    Buffer vectors


cdef void set_rotation(Rotation* rotation, int nq, int L, double co, double si) noexcept nogil
cdef void release_rotation(Rotation* rotation) noexcept nogil
cdef int rotate_columns(Rotation* rotation, const Family* family, int pitch, int n, const int* n1s,
                        int count, StopCheck* stop) noexcept nogil
cdef int rotate_column(Rotation* rotation, const State* state, int L, double co, double si,
                       double* out, StopCheck* stop) noexcept nogil
cdef int rotate_vectors(Rotation* rotation, const double* x, double* out, Py_ssize_t stride,
                        int count, StopCheck* stop) noexcept nogil
