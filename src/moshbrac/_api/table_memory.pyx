"""The memory of a table: placing its blocks, filling them and looking brackets up."""

from libc.stdlib cimport calloc, free

from moshbrac._api.broadcasting cimport ENTRY_GROUP, map_entries, read_entry, refuse
from moshbrac._base.buffers cimport address
from moshbrac._base.checks cimport FORBIDDEN, NO_MEMORY, NOT_HELD, OK, check_entry, raise_for
from moshbrac._base.states cimport (
    MAX_LEVELS, MAX_QUANTA, dimension, epsilon_of, level_of, nq_at, part_size, part_top, width_of,
)
from moshbrac._base.threads cimport stop_on_signal, workers_for
from moshbrac._base.transform cimport Transform
from moshbrac._engine.error_estimate cimport RestartPlan
from moshbrac._engine.layout cimport block_family
from moshbrac._engine.recursion cimport Engine, Part, compute_level, packed_part
from moshbrac._engine.simd cimport Columns, Family
from moshbrac._engine.tasks cimport FamilyTasks, run_families

from moshbrac._api import broadcasting

cdef tuple NAMES = broadcasting.NAMES


cdef BlockIndex* new_index(int nqmax) noexcept nogil:
    cdef BlockIndex* index = <BlockIndex*>calloc(
        1, sizeof(BlockIndex) + (nqmax + 1) * (nqmax + 1) * sizeof(Block))
    if index != NULL:
        index.side, index.blocks = nqmax + 1, <Block*>(index + 1)
    return index


cdef void free_index(BlockIndex* index) noexcept nogil:
    if index != NULL:
        free(index.owned)
        free(index)


cdef void place_part(BlockIndex* index, int nq, int L, double* data) noexcept nogil:
    # The blocks ..., nq - 2, nq follow each other from `data` on.
    while nq >= L:
        index.blocks[nq * index.side + L] = Block(
            data=data + part_size(nq - 2, L), dim=<int>dimension(nq, L),
            level=<short>level_of(nq, L), width=<short>width_of(nq, L))
        nq -= 2


cdef int fill_family(void* index, Engine* engine, int m, int n, StopCheck* stop) noexcept nogil:
    # All levels in a row, while the parents are still in the cache.
    cdef int L = engine.part.L, nq = nq_at(m, L, epsilon_of(engine.part.nq, L)), status = OK
    cdef Family family
    cdef Columns parents
    cdef RestartPlan plan
    while status == OK and nq <= engine.part.nq:
        family = block_family(find_block(<BlockIndex*>index, nq, L), 0, nq, L, m, n)
        status = compute_level(engine, n, &parents, &family, &plan, stop)
        parents = family.columns
        nq += 2
    return status


cdef int fill_blocks(BlockIndex* index, int lmin, int lmax, double co, double si, double tol,
                     int workers, StopCheck* stop) noexcept nogil:
    cdef Part parts[2 * MAX_QUANTA + 2]
    cdef int count = 0, L, odd, nq
    for L in range(lmin, lmax + 1):
        for odd in range(2):
            nq = part_top(index.side - 1, L, odd, 0)
            if nq >= 0 and find_block(index, nq, L) != NULL:
                parts[count] = packed_part(nq, L, co, si, tol)
                count += 1
    return run_families(FamilyTasks(parts=&parts[0], count=count, first_m=0, last_m=MAX_LEVELS,
                                    halved=True, action=fill_family, context=index), workers, stop)


cdef int read_brackets(void* index, const Entry* entries, int count, double** cells,
                       int* failed) noexcept nogil:
    cdef const double* places[ENTRY_GROUP]
    cdef int i
    for i in range(count):
        places[i] = find_bracket(<BlockIndex*>index, &entries[i])
        if places[i] == NULL:
            failed[0] = i
            return NOT_HELD
    for i in range(count):
        cells[i][0] = places[i][0]
    return OK


cdef class TableMemory:
    """The compiled base of Table. Its private methods trust their arguments."""

    cdef BlockIndex* index
    cdef tuple arrays

    def __dealloc__(self):
        free_index(self.index)

    cdef BlockIndex* held(self) except NULL:
        if self.index == NULL:
            raise ValueError("this table was never initialised")
        return self.index

    def _hold(self, int nqmax, parts, arrays):
        """Keep one flat float64 array for each of `Spec.parts`."""
        if self.index != NULL:
            raise TypeError("a table cannot be initialised twice")
        self.index = new_index(nqmax)
        if self.index == NULL:
            raise_for(NO_MEMORY)
        self.arrays = tuple(arrays)
        for part, array in zip(parts, self.arrays):
            place_part(self.index, part.top, part.L, address(array))

    def _fill(self, int lmin, int lmax, Transform transform, double tol, int threads, double size):
        """Compute the `size` brackets that are held for lmin <= L <= lmax."""
        cdef BlockIndex* index = self.held()
        cdef int workers = workers_for(threads, size), status
        cdef StopCheck stop = stop_on_signal()
        with nogil:
            status = fill_blocks(index, lmin, lmax, transform.cos, transform.sin, tol, workers,
                                 &stop)
        raise_for(status)

    @property
    def handle(self):
        """int: The address that the Cython and C functions ``table_*`` take.

        It is valid while this table lives, and must not be freed.
        """
        return <size_t>self.held()

    def __call__(self, n1p, l1p, n2p, l2p, n1, l1, n2, l2, L):
        cdef tuple arguments = (n1p, l1p, n2p, l2p, n1, l1, n2, l2, L)
        cdef Entry entry
        cdef int status
        if not read_entry(&entry, arguments, NAMES):
            result = map_entries(arguments, NAMES, read_brackets, self.held())
            return result if result.ndim else float(result)
        status = check_entry(&entry)
        if status == FORBIDDEN:
            return 0.0
        cdef const double* place = find_bracket(self.held(), &entry) if status == OK else NULL
        if place == NULL:
            refuse(&entry, status or NOT_HELD, NAMES)
        return place[0]
