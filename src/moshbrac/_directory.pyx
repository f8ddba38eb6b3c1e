"""The memory of a table: placing its blocks, filling them and looking brackets up."""

from libc.stdlib cimport calloc, free

from moshbrac._checks cimport FORBIDDEN, NO_MEMORY, NOT_HELD, OK, check_entry, raise_for
from moshbrac._entries cimport BUNCH, map_entries, read_entry, refuse
from moshbrac._families cimport Sweep, run_sweep
from moshbrac._growth cimport Plan
from moshbrac._memory cimport address
from moshbrac._recursion cimport Engine, Part, advance, packed_part
from moshbrac._simd cimport Columns, Family
from moshbrac._states cimport (
    MAX_LEVELS, MAX_QUANTA, block_family, dimension, epsilon_of, level_of, nq_at, part_size,
    part_top, width_of,
)
from moshbrac._threads cimport python_watch, workers_for
from moshbrac._transform cimport Transform

from moshbrac import _entries

cdef tuple NAMES = _entries.NAMES


cdef Directory* new_directory(int nqmax) noexcept nogil:
    cdef Directory* directory = <Directory*>calloc(
        1, sizeof(Directory) + (nqmax + 1) * (nqmax + 1) * sizeof(Block))
    if directory != NULL:
        directory.side, directory.blocks = nqmax + 1, <Block*>(directory + 1)
    return directory


cdef void free_directory(Directory* directory) noexcept nogil:
    if directory != NULL:
        free(directory.owned)
        free(directory)


cdef void place_part(Directory* directory, int nq, int L, double* data) noexcept nogil:
    # The blocks ..., nq - 2, nq follow each other from `data` on.
    while nq >= L:
        directory.blocks[nq * directory.side + L] = Block(
            data=data + part_size(nq - 2, L), dim=<int>dimension(nq, L),
            level=<short>level_of(nq, L), width=<short>width_of(nq, L))
        nq -= 2


cdef int fill_family(void* directory, Engine* engine, int m, int n, Watch* watch) noexcept nogil:
    # All levels in a row, while the parents are still in the cache.
    cdef int L = engine.part.L, nq = nq_at(m, L, epsilon_of(engine.part.nq, L)), status = OK
    cdef Family family
    cdef Columns parents
    cdef Plan plan
    while status == OK and nq <= engine.part.nq:
        family = block_family(find_block(<Directory*>directory, nq, L), 0, nq, L, m, n)
        status = advance(engine, n, &parents, &family, &plan, watch)
        parents = family.columns
        nq += 2
    return status


cdef int fill_directory(Directory* directory, int lmin, int lmax, double co, double si, double tol,
                        int workers, Watch* watch) noexcept nogil:
    cdef Part parts[2 * MAX_QUANTA + 2]
    cdef int count = 0, L, odd, nq
    for L in range(lmin, lmax + 1):
        for odd in range(2):
            nq = part_top(directory.side - 1, L, odd, 0)
            if nq >= 0 and find_block(directory, nq, L) != NULL:
                parts[count] = packed_part(nq, L, co, si, tol)
                count += 1
    return run_sweep(Sweep(parts=&parts[0], count=count, first_m=0, last_m=MAX_LEVELS,
                           halved=True, action=fill_family, context=directory), workers, watch)


cdef int read_brackets(void* directory, const Entry* entries, int count, double** cells,
                       int* failed) noexcept nogil:
    cdef const double* places[BUNCH]
    cdef int i
    for i in range(count):
        places[i] = find_bracket(<Directory*>directory, &entries[i])
        if places[i] == NULL:
            failed[0] = i
            return NOT_HELD
    for i in range(count):
        cells[i][0] = places[i][0]
    return OK


cdef class TableMemory:
    """The compiled base of Table. Its private methods trust their arguments."""

    cdef Directory* directory
    cdef tuple arrays

    def __dealloc__(self):
        free_directory(self.directory)

    cdef Directory* held(self) except NULL:
        if self.directory == NULL:
            raise ValueError("this table was never initialised")
        return self.directory

    def _hold(self, int nqmax, parts, arrays):
        """Keep one flat float64 array for each (L, nq, size) of `_states.parts`."""
        if self.directory != NULL:
            raise TypeError("a table cannot be initialised twice")
        self.directory = new_directory(nqmax)
        if self.directory == NULL:
            raise_for(NO_MEMORY)
        self.arrays = tuple(arrays)
        for (L, nq, _), array in zip(parts, self.arrays):
            place_part(self.directory, nq, L, address(array))

    def _fill(self, int lmin, int lmax, Transform transform, double tol, int threads, double size):
        """Compute the `size` brackets that are held for lmin <= L <= lmax."""
        cdef Directory* directory = self.held()
        cdef int workers = workers_for(threads, size), status
        cdef Watch watch = python_watch()
        with nogil:
            status = fill_directory(directory, lmin, lmax, transform.cos, transform.sin, tol,
                                    workers, &watch)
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
