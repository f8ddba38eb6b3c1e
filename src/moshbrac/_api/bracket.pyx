"""`bracket`: one value, or a batch put in the order that shares most work."""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from moshbrac._api.broadcasting cimport ENTRY_GROUP, map_entries, read_entry, refuse, with_signs
from moshbrac._api.column_cache cimport (
    BATCH, DENSE_BATCH, SINGLE, SMALL_QUANTA, cached_bracket, find_cached,
)
from moshbrac._base.buffers cimport Buffer, address, release, reserve
from moshbrac._base.checks cimport FORBIDDEN, NO_MEMORY, OK, check_entry, raise_for
from moshbrac._base.convention_rules cimport own_rule, phase_power, relabel
from moshbrac._base.states cimport (
    MAX_QUANTA, Entry, State, dimension, index_of, phase, quanta_of,
)
from moshbrac._base.threads cimport StopCheck, count_work, stop_on_signal
from moshbrac._base.transform cimport Transform, as_transform
from moshbrac._engine.rotation cimport Rotation, release_rotation, rotate_column

import numpy as np

from moshbrac._base import indexing
from moshbrac._base.memory import slices

cdef tuple NAMES = indexing.NAMES

cdef enum:
    EAGER_AFTER = 256  # misses, after which a batch computes small blocks whole
    FEW_SHELLS = 20    # pairs of shells, which the shears give in the time of one whole column
    SORT_WEIGHT = 4    # a million entries are sorted together
    ROW_BITS = 23
    PENDING_BIT = 62   # of a double; clear in every number below 2


cdef struct Batch:
    double co, si
    Py_ssize_t misses, pending
    StopCheck stop


cdef inline uint64_t pack_state(const State* state) noexcept nogil:
    return state.l1 << 15 | state.l2 << 7 | state.n1


cdef inline State unpack_state(uint64_t family, uint64_t n1, int nq) noexcept nogil:
    cdef State state
    state.n1, state.l1, state.n2, state.l2 = n1 & 127, family >> 8 & 255, 0, family & 255
    state.n2 = (nq - quanta_of(&state)) // 2
    return state


cdef uint64_t pack(const Entry* entry) noexcept nogil:
    # Keys sort by column, then row, so each column's work is done once.
    cdef uint64_t key = 1 << 24 | entry.L << 16 | entry.column.l1 << 8 | entry.column.l2
    key = (key << 8 | quanta_of(&entry.column)) << 7 | entry.column.n1
    return key << ROW_BITS | pack_state(&entry.row)


cdef Entry unpack(uint64_t key) noexcept nogil:
    cdef uint64_t column = key >> ROW_BITS
    cdef int nq = column >> 7 & 255
    cdef Entry entry
    entry.row = unpack_state(key >> 7, key, nq)
    entry.column, entry.L = unpack_state(column >> 15, column, nq), column >> 31 & 255
    return entry


cdef int evaluate(void* context, const Entry* entries, int count, double** cells,
                  int* failed) noexcept nogil:
    # An entry of a large block leaves its key in its cell, for `compute_deferred`.
    cdef Batch* batch = <Batch*>context
    cdef const double* places[ENTRY_GROUP]
    cdef uint64_t key
    cdef int i, status
    find_cached(entries, count, DENSE_BATCH, batch.co, batch.si, places)
    for i in range(count):
        if places[i] != NULL:
            cells[i][0] = places[i][0]
    for i in range(count):
        if quanta_of(&entries[i].column) > SMALL_QUANTA:
            key = pack(&entries[i])
            memcpy(cells[i], &key, sizeof(key))
            batch.pending += 1
        elif places[i] == NULL:
            batch.misses += 1
            status = cached_bracket(&entries[i], batch.co, batch.si,
                                    DENSE_BATCH if batch.misses > EAGER_AFTER else BATCH,
                                    cells[i], &batch.stop)
            if status != OK:
                failed[0] = i
                return status
    return OK


cdef bint needs_whole_column(const uint64_t* keys, Py_ssize_t count) noexcept nogil:
    cdef char seen[MAX_QUANTA + 1]
    cdef int shells = 0
    cdef Py_ssize_t i
    cdef State row
    if count > FEW_SHELLS:
        memset(seen, 0, sizeof(seen))
        for i in range(count):
            row = unpack(keys[i]).row
            shells += not seen[2 * row.n1 + row.l1]
            seen[2 * row.n1 + row.l1] = True
    return shells > FEW_SHELLS


cdef int read_rotated(Rotation* rotation, Buffer* memory, const uint64_t* keys,
                      const Py_ssize_t* places, Py_ssize_t count, double* out,
                      Batch* batch) noexcept nogil:
    # The entries of one column, from all of it.
    cdef Entry entry = unpack(keys[0])
    cdef Py_ssize_t i
    cdef double* column = reserve(memory, dimension(quanta_of(&entry.column), entry.L))
    if column == NULL:
        return NO_MEMORY
    cdef int status = rotate_column(rotation, &entry.column, entry.L, batch.co, batch.si, column,
                                    &batch.stop)
    if status != OK:
        return status
    for i in range(count):
        entry = unpack(keys[i])
        out[places[i]] = column[index_of(&entry.row, entry.L)]
    return count_work(&batch.stop, 20.0 * count)


cdef int read_cached(const uint64_t* keys, const Py_ssize_t* places, Py_ssize_t count, double* out,
                     Batch* batch) noexcept nogil:
    cdef Py_ssize_t i
    cdef Entry entry
    cdef int status
    for i in range(count):
        entry = unpack(keys[i])
        status = (cached_bracket(&entry, batch.co, batch.si, BATCH, &out[places[i]], &batch.stop)
                  or count_work(&batch.stop, 20))
        if status != OK:
            return status
    return OK


cdef int compute_sorted(const uint64_t* keys, const Py_ssize_t* places, Py_ssize_t count,
                        double* out, Batch* batch) noexcept nogil:
    cdef Py_ssize_t first = 0, size
    cdef int status = OK
    cdef Buffer memory = Buffer(allocation=NULL, capacity=0)
    cdef Rotation rotation
    memset(&rotation, 0, sizeof(rotation))
    while status == OK and first < count:
        size = 1
        while first + size < count and keys[first + size] >> ROW_BITS == keys[first] >> ROW_BITS:
            size += 1
        if needs_whole_column(keys + first, size):
            status = read_rotated(&rotation, &memory, keys + first, places + first, size, out,
                                  batch)
        else:
            status = read_cached(keys + first, places + first, size, out, batch)
        first += size
    release(&memory)
    release_rotation(&rotation)
    return status


cdef object column_uses(keys):
    _, inverse, counts = np.unique(keys >> np.uint64(ROW_BITS), return_inverse=True,
                                   return_counts=True)
    return counts[inverse]


cdef int compute_deferred(cells, Batch* batch) except -1:
    # Of its two states, each entry takes as its column the one that more entries share.
    cdef Py_ssize_t i
    cdef Entry entry
    cdef int status = OK
    places = np.flatnonzero(cells.view(np.uint64) & np.uint64(1ULL << PENDING_BIT))
    cdef Py_ssize_t count = len(places)
    keys = cells.view(np.uint64)[places]
    flipped = np.empty_like(keys)
    cdef uint64_t* given = <uint64_t*>address(keys)
    cdef uint64_t* other = <uint64_t*>address(flipped)
    for i in range(count):
        entry = unpack(given[i])
        entry.row, entry.column = entry.column, entry.row  # Eq. (17)
        other[i] = pack(&entry)
    uses, other_uses = column_uses(keys), column_uses(flipped)
    keys = np.where(other_uses > uses, flipped, keys)
    order = np.argsort(keys)
    keys, places = keys[order], places[order]

    given = <uint64_t*>address(keys)
    cdef const Py_ssize_t* place = <Py_ssize_t*>address(places)
    cdef double* out = address(cells)
    with nogil:
        status = compute_sorted(given, place, count, out, batch)
    return raise_for(status)


cdef object bracket_in(const Rule* rule, tuple arguments, tuple names, double co, double si):
    # `bracket` in a convention, of the first nine arguments, which errors call by these names.
    cdef Entry entry
    cdef Batch batch
    cdef double value = 0
    cdef const double* place
    cdef int status, power = 0
    if read_entry(&entry, arguments, names):
        status = relabel(rule, &entry) or check_entry(&entry)
        if status == FORBIDDEN:
            return 0.0
        if status == OK:
            power = phase_power(rule, &entry)
            find_cached(&entry, 1, SINGLE, co, si, &place)
            if place != NULL:  # without giving up the GIL
                return phase(power) * place[0] + 0.0
            batch.stop = stop_on_signal()
            with nogil:
                status = cached_bracket(&entry, co, si, SINGLE, &value, &batch.stop)
        refuse(&entry, status, names, rule)
        return phase(power) * value + 0.0

    batch = Batch(co=co, si=si, misses=0, pending=0, stop=stop_on_signal())
    result = map_entries(arguments, names, rule, evaluate, &batch)
    if batch.pending:
        cells = result.reshape(-1)
        for slab in slices(len(cells), SORT_WEIGHT):
            compute_deferred(cells[slab], &batch)
    return with_signs(result, arguments, rule)


def bracket(n1p, l1p, n2p, l2p, n1, l1, n2, l2, L, transform):
    """Compute the bracket <n1' l1' n2' l2' | n1 l1 n2 l2> at total angular momentum L.

    It is the coefficient of the primed state in the unprimed one: Eq. (7) of V. D. Efros, Comput.
    Phys. Commun. 265 (2021) 108005.

    Parameters
    ----------
    n1p, l1p, n2p, l2p : int or array_like
        The state in the primed coordinates. Radial quantum numbers start at 0.
    n1, l1, n2, l2 : int or array_like
        The state in the unprimed coordinates.
    L : int or array_like
        Total orbital angular momentum. All nine broadcast together.
    transform : Transform
        The change of coordinates.

    Returns
    -------
    float or numpy.ndarray
        Exactly 0.0 where the two energies differ or a triangle rule is broken.

    Notes
    -----
    The error is at most 1e-13, and that bound is absolute: a bracket of 1e-40 has no promised
    relative accuracy.

    Each thread caches what it has computed, and a batch of arrays orders its own work. For many
    brackets of a known range, `Table` is faster.

    Examples
    --------
    >>> import moshbrac as mb
    >>> t = mb.Transform.from_masses(1, 1, order="rel-cm")
    >>> print(f"{mb.bracket(6, 4, 0, 0, 3, 2, 2, 4, 4, t):.10f}")
    0.1525631287
    >>> mb.bracket(0, [1, 0], 0, [0, 1], 0, 1, 0, 0, 1, t).round(4)
    array([-0.7071,  0.7071])
    """
    cdef Transform angle = as_transform(transform)
    cdef Rule rule = own_rule()
    return bracket_in(&rule, (n1p, l1p, n2p, l2p, n1, l1, n2, l2, L), NAMES, angle.cos, angle.sin)
