from moshbrac._checks cimport NOT_HELD, OK
from moshbrac._states cimport Entry, dimension, index_of, quanta_of
from moshbrac._threads cimport Watch


# Where each block of a table lies.
cdef struct Directory:
    int nqmax
    double** blocks  # [nq][L]; NULL for a block that is not held
    double* owned    # freed with the directory


cdef inline double* find_block(const Directory* directory, int nq, int L) noexcept nogil:
    if nq > directory.nqmax or L > nq:
        return NULL
    return directory.blocks[nq * (directory.nqmax + 1) + L]


cdef inline const double* find_bracket(const Directory* directory,
                                       const Entry* entry) noexcept nogil:
    # Of an allowed entry.
    cdef int nq = quanta_of(&entry.row), L = entry.L
    cdef const double* block = find_block(directory, nq, L)
    if block == NULL:
        return NULL
    return block + index_of(&entry.row, L) * dimension(nq, L) + index_of(&entry.column, L)


cdef inline int read_bracket(const Directory* directory, const Entry* entry,
                             double* value) noexcept nogil:
    cdef const double* place = find_bracket(directory, entry)
    if place == NULL:
        return NOT_HELD
    value[0] = place[0]
    return OK


cdef Directory* new_directory(int nqmax) noexcept nogil
cdef void free_directory(Directory* directory) noexcept nogil
cdef void place_part(Directory* directory, int nq, int L, double* data) noexcept nogil
cdef int fill_directory(Directory* directory, int lmin, int lmax, double co, double si, double tol,
                        int workers, Watch* watch) noexcept nogil
