from moshbrac._states cimport Entry, index_at, quanta_of
from moshbrac._threads cimport Watch


cdef struct Block:
    double* data  # NULL if it is not held
    int dim
    short level, width


# Where each block of a table lies.
cdef struct Directory:
    unsigned side   # nqmax + 1
    Block* blocks   # [nq][L]
    double* owned   # freed with the directory


cdef inline double* find_block(const Directory* directory, unsigned nq, unsigned L) noexcept nogil:
    return directory.blocks[nq * directory.side + L].data if L <= nq < directory.side else NULL


cdef inline const double* find_bracket(const Directory* directory,
                                       const Entry* entry) noexcept nogil:
    # Of an allowed entry; NULL if it is not held.
    cdef unsigned nq = quanta_of(&entry.row), L = entry.L
    if nq >= directory.side:
        return NULL
    cdef const Block* block = &directory.blocks[nq * directory.side + L]
    if block.data == NULL:
        return NULL
    return (block.data + index_at(&entry.row, L, block.level, block.width) * block.dim
            + index_at(&entry.column, L, block.level, block.width))


cdef Directory* new_directory(int nqmax) noexcept nogil
cdef void free_directory(Directory* directory) noexcept nogil
cdef void place_part(Directory* directory, int nq, int L, double* data) noexcept nogil
cdef int fill_directory(Directory* directory, int lmin, int lmax, double co, double si, double tol,
                        int workers, Watch* watch) noexcept nogil
