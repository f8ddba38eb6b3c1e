"""Single brackets, from a per-thread cache of columns and of parts of columns.

A value's route depends on its quantum numbers alone, so it never depends on what was asked
before. The cache needs no lock, and is simply emptied when it is full.
"""

from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from moshbrac._base.buffers cimport release
from moshbrac._base.checks cimport NO_MEMORY, OK, least_tolerance
from moshbrac._base.platform cimport (
    Callback, Slot, prefer_huge_pages, slot_get, slot_open, slot_put, slot_take,
)
from moshbrac._base.states cimport (
    MAX_QUANTA, State, dimension, epsilon_of, index_in_shells, index_of, level_of, m_of, n_of,
    nq_at, position, quanta_of, shells_size, width_of,
)
from moshbrac._base.threads cimport count_work
from moshbrac._engine.layout cimport packed_columns, run_of, unmirrored_family
from moshbrac._engine.recursion cimport (
    Engine, Part, compute_family, packed_part, prepare_engine, release_engine,
)
from moshbrac._engine.shears cimport Shears, shear_to_shells
from moshbrac._engine.simd cimport SCRATCH, Family

cdef enum:
    BUDGET = 48 << 20  # bytes; the miss that passes it may add one family
    ANGLES = 16


cdef struct Record:
    uint64_t key  # 0 where there is none
    const double** columns  # of a small block; NULL where not computed
    const double* values    # or of one column's pair of shells


cdef struct Chunk:
    Chunk* previous
    Py_ssize_t room  # the cells follow


cdef struct Cache:
    Callback destroy
    int angles
    double co[ANGLES]
    double si[ANGLES]
    Record* records
    size_t capacity, count, bytes
    Chunk* chunk
    Engine engine
    Shears shears


cdef Slot slot
slot_open(&slot)


cdef void empty(Cache* cache) noexcept nogil:
    cdef Chunk* chunk
    while cache.chunk != NULL:
        chunk, cache.chunk = cache.chunk, cache.chunk.previous
        free(chunk)
    free(cache.records)
    cache.records = NULL
    cache.angles = cache.capacity = cache.count = cache.bytes = 0


cdef void destroy(void* cache) noexcept nogil:
    empty(<Cache*>cache)
    release_engine(&(<Cache*>cache).engine)
    release(&(<Cache*>cache).shears.scratch)
    free(cache)


cdef void clear_cache() noexcept nogil:
    cdef void* cache = slot_get(slot)
    if cache != NULL:
        empty(<Cache*>cache)


cdef size_t cache_bytes() noexcept nogil:
    cdef const Cache* cache = <Cache*>slot_get(slot)
    return 0 if cache == NULL else cache.bytes


cdef inline int find_angle(const Cache* cache, double co, double si) noexcept nogil:
    cdef int angle = 0
    while angle < cache.angles and (cache.co[angle] != co or cache.si[angle] != si):
        angle += 1
    return angle


cdef inline uint64_t key_of(int angle, int nq, int L) noexcept nogil:
    return (angle + 1) << 16 | nq << 8 | L


cdef inline uint64_t shells_key(int angle, const Entry* entry) noexcept nogil:
    cdef const State* column = &entry.column
    cdef uint64_t states = (column.n1 << 24 | column.l1 << 16 | column.l2 << 8
                            | 2 * entry.row.n1 + entry.row.l1)
    return states << 24 | key_of(angle, quanta_of(column), entry.L)


cdef inline Record* probe(const Cache* cache, uint64_t key) noexcept nogil:
    cdef size_t i = <size_t>(key * 0x9E3779B97F4A7C15ULL >> 40) & (cache.capacity - 1)
    while cache.records[i].key != key and cache.records[i].key != 0:
        i = (i + 1) & (cache.capacity - 1)
    return &cache.records[i]


cdef int grow_index(Cache* cache) noexcept nogil:
    cdef Record* old = cache.records
    cdef size_t i, before = cache.capacity, capacity = max(<size_t>64, 4 * before)
    cdef Record* records = <Record*>calloc(capacity, sizeof(Record))
    if records == NULL:
        return NO_MEMORY
    cache.records, cache.capacity = records, capacity
    cache.bytes += (capacity - before) * sizeof(Record)
    for i in range(before):
        if old[i].key != 0:
            probe(cache, old[i].key)[0] = old[i]
    free(old)
    return OK


cdef double* take_cells(Cache* cache, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t room
    cdef size_t size
    cdef Chunk* chunk = cache.chunk
    if chunk == NULL or chunk.room < count:
        room = max(count, 4096, min(<Py_ssize_t>cache.bytes // 2, 1 << 20))
        size = sizeof(Chunk) + room * sizeof(double)
        chunk = <Chunk*>malloc(size)
        if chunk == NULL:
            return NULL
        if size >= 4 << 20:
            prefer_huge_pages(chunk, size)
        chunk.previous, chunk.room, cache.chunk = cache.chunk, room, chunk
        cache.bytes += size
    chunk.room -= count
    return <double*>(chunk + 1) + chunk.room


cdef int keep(Cache* cache, int angle, int nq, int L, Py_ssize_t column,
              const double* values) noexcept nogil:
    # Only the triangle row <= column is kept.
    cdef Py_ssize_t count = column + 1
    if 2 * cache.count >= cache.capacity and grow_index(cache) != OK:
        return NO_MEMORY
    cdef Record* record = probe(cache, key_of(angle, nq, L))
    cdef double* cells
    if record.key == 0:
        cells = take_cells(cache, dimension(nq, L))
        if cells == NULL:
            return NO_MEMORY
        record.columns = <const double**>memset(cells, 0, dimension(nq, L) * sizeof(double))
        record.key = key_of(angle, nq, L)
        cache.count += 1
    if record.columns[column] == NULL:
        cells = take_cells(cache, count)
        if cells == NULL:
            return NO_MEMORY
        record.columns[column] = <double*>memcpy(cells, values, count * sizeof(double))
    return OK


cdef int keep_level(void* context, Family* family, int n) noexcept nogil:
    cdef Cache* cache = <Cache*>context
    cdef const Part* part = &cache.engine.part
    cdef int m = family.level + 1 - family.count, n1, status = OK
    cdef int nq = nq_at(family.level, part.L, epsilon_of(part.nq, part.L))
    for n1 in range(family.count):
        status = status or keep(cache, find_angle(cache, part.co, part.si), nq, part.L,
                                position(family.level, part.pitch, m, n1, n),
                                run_of(&family.columns, n1, 0))
    return status


cdef int keep_family(Cache* cache, const Part* part, int m, int n, StopCheck* stop) noexcept nogil:
    cdef int top = level_of(part.nq, part.L)
    cdef Family family = unmirrored_family(packed_columns(NULL, top, part.pitch), top, m)
    family.storage = SCRATCH
    return (prepare_engine(&cache.engine, part)
            or compute_family(&cache.engine, n, &family, keep_level, cache, stop))


cdef int keep_shells(Cache* cache, int angle, const Entry* entry) noexcept nogil:
    cdef int e1p = 2 * entry.row.n1 + entry.row.l1
    if 2 * cache.count >= cache.capacity and grow_index(cache) != OK:
        return NO_MEMORY
    cdef double* cells = take_cells(cache, shells_size(quanta_of(&entry.row), entry.L, e1p))
    if cells == NULL or shear_to_shells(&cache.shears, &entry.column, entry.L, e1p,
                                        cache.co[angle], cache.si[angle], cells) != OK:
        return NO_MEMORY
    cdef uint64_t key = shells_key(angle, entry)
    probe(cache, key)[0] = Record(key=key, columns=NULL, values=cells)
    cache.count += 1
    return OK


cdef inline const double* locate(const Cache* cache, int angle, const Entry* entry) noexcept nogil:
    cdef int nq = quanta_of(&entry.column)
    cdef const Record* record
    if nq > SMALL_QUANTA:
        record = probe(cache, shells_key(angle, entry))
        if record.key == 0:
            return NULL
        return record.values + index_in_shells(&entry.row, entry.L, width_of(nq, entry.L))
    cdef Py_ssize_t row = index_of(&entry.row, entry.L), column = index_of(&entry.column, entry.L)
    row, column = min(row, column), max(row, column)
    record = probe(cache, key_of(angle, nq, entry.L))
    if record.key == 0 or record.columns[column] == NULL:
        return NULL
    return record.columns[column] + row


cdef int compute(Cache* cache, const Entry* entry, double co, double si, bint eager,
                 StopCheck* stop) noexcept nogil:
    cdef int nq = quanta_of(&entry.column), L = entry.L, m, n, status = OK
    cdef Part part = packed_part(nq, L, co, si, least_tolerance())
    cdef const State* state = &entry.column
    if cache.bytes > BUDGET or find_angle(cache, co, si) == ANGLES:
        empty(cache)
    cdef int angle = find_angle(cache, co, si)
    cache.co[angle], cache.si[angle], cache.angles = co, si, max(cache.angles, angle + 1)
    if nq > SMALL_QUANTA:
        return keep_shells(cache, angle, entry) or count_work(stop, 5.0 * dimension(nq, L))
    if eager:
        for m in range(level_of(nq, L) + 1):
            for n in range(part.pitch):
                status = status or keep_family(cache, &part, m, n, stop)
        return status
    if index_of(&entry.row, L) > index_of(state, L):
        state = &entry.row
    return keep_family(cache, &part, m_of(state.l1, state.l2, L), n_of(state.l1, state.l2, L), stop)


cdef void find_cached(const Entry* entries, int count, int most_quanta, double co, double si,
                      const double** places) noexcept nogil:
    # Where the cache has each allowed entry up to most_quanta, or NULL. A miss may move them.
    cdef const Cache* cache = <Cache*>slot_get(slot)
    cdef bint filled = cache != NULL and cache.records != NULL
    cdef int angle = find_angle(cache, co, si) if filled else 0, i
    for i in range(count):
        places[i] = NULL
        if filled and quanta_of(&entries[i].column) <= most_quanta:
            places[i] = locate(cache, angle, &entries[i])


cdef int cached_bracket(const Entry* entry, double co, double si, bint eager, double* value,
                        StopCheck* stop) noexcept nogil:
    # An allowed entry's value. If eager, a small block is computed whole.
    cdef const double* place
    find_cached(entry, 1, MAX_QUANTA, co, si, &place)
    if place != NULL:
        value[0] = place[0]
        return OK
    cdef Cache* cache = <Cache*>slot_take(slot, sizeof(Cache), destroy)
    if cache == NULL:
        return NO_MEMORY
    cdef int status = compute(cache, entry, co, si, eager, stop)
    if status == OK:
        value[0] = locate(cache, find_angle(cache, co, si), entry)[0]
    slot_put(slot, cache)
    return status
