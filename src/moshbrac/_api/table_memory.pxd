from moshbrac._base.states cimport Entry, index_at, quanta_of
from moshbrac._base.threads cimport StopCheck


cdef struct Block:
    double* data  # NULL if it is not held
    int dim
    short level, width


# Where each block of a table lies.
cdef struct BlockIndex:
    unsigned side   # nqmax + 1
    Block* blocks   # [nq][L]
    double* owned   # freed with the index


cdef inline double* find_block(const BlockIndex* index, unsigned nq, unsigned L) noexcept nogil:
    return index.blocks[nq * index.side + L].data if L <= nq < index.side else NULL


cdef inline const double* find_bracket(const BlockIndex* index,
                                       const Entry* entry) noexcept nogil:
    # Of an allowed entry; NULL if it is not held.
    cdef unsigned nq = quanta_of(&entry.row), L = entry.L
    if nq >= index.side:
        return NULL
    cdef const Block* block = &index.blocks[nq * index.side + L]
    if block.data == NULL:
        return NULL
    return (block.data + index_at(&entry.row, L, block.level, block.width) * block.dim
            + index_at(&entry.column, L, block.level, block.width))


cdef BlockIndex* new_index(int nqmax) noexcept nogil
cdef void free_index(BlockIndex* index) noexcept nogil
cdef void place_part(BlockIndex* index, int nq, int L, double* data) noexcept nogil
cdef int fill_blocks(BlockIndex* index, int lmin, int lmax, double co, double si, double tol,
                     int workers, StopCheck* stop) noexcept nogil
