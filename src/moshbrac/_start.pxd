from moshbrac._memory cimport Buffer
from moshbrac._simd cimport Family, Ladder
from moshbrac._states cimport MAX_QUANTA


cdef struct Angle:
    double co, si
    double cc, ss, sc  # cos^2, sin^2 and sin cos
    bint folded        # equal masses, where each run is its own reverse up to a sign
    double scale       # of the ladder's angular tables


# What the starting columns of one L, parity and angle share. G is the seed of an N.
cdef struct Seeds:
    int L, eps
    Angle angle
    double* left     # 1 / prod a(j, l1'), laid out as a column of the top level
    double* right    # (-1)^n2' / prod a(j, l2'), likewise
    double* g        # [m][N]
    double* terms    # [m][4][k]: the coefficients of G's recursion
    double* table    # [N][m][k], rows as long as the ladder's period
    bint ready[MAX_QUANTA + 1]
    Buffer memory


cdef Angle angle_of(double co, double si) noexcept nogil
cdef int build_seeds(Seeds* seeds, const Ladder* ladder, int nq, int L, Angle angle) noexcept nogil
cdef void start_column(Seeds* seeds, const Ladder* ladder, const Family* family,
                       int n) noexcept nogil
