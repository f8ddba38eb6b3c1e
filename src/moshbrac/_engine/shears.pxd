from moshbrac._base.buffers cimport Buffer
from moshbrac._base.states cimport Entry
from moshbrac._engine.simd cimport LIMBS, Loops, Powers


cdef struct KnownPowers:
    const Loops* made_by  # the loops that filled `powers`, for this tangent
    double tangent
    Powers powers


# One thread's tables and scratch. All zeros is empty.
cdef struct Shears:
    KnownPowers known[LIMBS - 1]  # for two limbs and more
    Buffer scratch


cdef int shear_to_shells(Shears* shears, const Entry* entry, bint lone, double co, double si,
                         double* out) noexcept nogil
