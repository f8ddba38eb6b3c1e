from moshbrac._base.buffers cimport Buffer
from moshbrac._base.states cimport MAX_QUANTA
from moshbrac._engine.simd cimport Coefficients
from moshbrac._engine.starting_columns cimport StartTables
from moshbrac._engine.two_doubles cimport Wide


# The tables of `Coefficients` and `StartTables`, for packed columns and in two doubles.
cdef struct PreciseTables:
    int L, eps
    Wide cc, ss, sc
    Py_ssize_t low       # from any cell to its second double
    Coefficients coeffs  # the angular ones are scaled by 2 sin cos
    double* left
    double* right
    double* g        # [m][N]
    double* terms    # [m][4][k], where these rows and the next are as long as the period
    double* seeds    # [N][m + 2][k]
    double* scale    # [m], of the starting column in work
    double* factors  # of the step of a seed in work
    int rows[MAX_QUANTA + 1]  # of each seed that are ready
    Buffer memory


cdef int build_precise_tables(PreciseTables* tables, const StartTables* start, int nq,
                              int L) noexcept nogil
cdef const double* prepare_start(PreciseTables* tables, const StartTables* start, int m,
                                 int n) noexcept nogil
