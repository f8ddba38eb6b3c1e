"""The checked entry points for Cython, C and numba; cython_api.pxd documents them."""

from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.math cimport NAN
from libc.stdlib cimport malloc

from moshbrac._api.apply cimport transform_vectors
from moshbrac._api.block cimport compute_block
from moshbrac._api.block_index cimport (
    BlockIndex, expand_block, fill_blocks, find_block, find_bracket, free_index, new_index,
    place_part,
)
from moshbrac._api.column_cache cimport SINGLE, cached_bracket
from moshbrac._api.fortran_arrays cimport stable_allosbrac, stable_osbrac
from moshbrac._base.checks cimport (
    BAD_CONVENTION, BAD_POINTER, BAD_QUANTA, BAD_RANGE, BAD_TOLERANCE, COMPACT, FORBIDDEN,
    NO_MEMORY, NOT_HELD, OK, are_bytes, check_entry, check_family, check_momenta, default_tolerance,
    describe, is_buffer, is_parity, is_quantum, is_state, is_tolerance, normalise,
)
from moshbrac._base.convention_rules cimport Rule, angle_in, phase_power, relabel, rule_of
from moshbrac._base.limits cimport fits
from moshbrac._base.packing cimport EIGHTH, PLAIN, QUARTER, stored_size
from moshbrac._base.platform cimport prefer_huge_pages
from moshbrac._base.states cimport (
    Entry, State, couples, dimension, index_of, is_allowed, level_of, list_states, part_size,
    part_top, phase, quanta_of,
)
from moshbrac._base.threads cimport StopCheck, stop_on_error, useful_workers
from moshbrac._engine.recursion cimport Part, packed_part

from moshbrac._base.convention_data import DEFINITIONS

cdef Rule rules[32]
cdef bint equal_masses_only[32]
cdef int conventions = 0
for _definition in DEFINITIONS:
    rules[conventions] = rule_of(_definition)
    equal_masses_only[conventions] = _definition.equal_masses_only
    conventions += 1


cdef const char *status_message(int status) noexcept nogil:
    return describe(status)


cdef inline Entry entry_of(int n1p, int l1p, int n2p, int l2p, int n1, int l1, int n2, int l2,
                           int L) noexcept nogil:
    cdef Entry entry
    entry.row = State(n1=n1p, l1=l1p, n2=n2p, l2=l2p)
    entry.column = State(n1=n1, l1=l1, n2=n2, l2=l2)
    entry.L = L
    return entry


cdef double value_of(Entry entry, double co, double si) noexcept nogil:
    cdef double value = NAN
    cdef StopCheck stop = stop_on_error()
    cdef int status = check_entry(&entry)
    if status == OK:
        cached_bracket(&entry, co, si, SINGLE, &value, &stop)
    return 0 if status == FORBIDDEN else value


cdef double bracket(int n1p, int l1p, int n2p, int l2p, int n1, int l1, int n2, int l2, int L,
                    double co, double si) noexcept nogil:
    if normalise(&co, &si) != OK:
        return NAN
    return value_of(entry_of(n1p, l1p, n2p, l2p, n1, l1, n2, l2, L), co, si)


cdef int convention_angle(int convention, double parameter, double* co, double* si) noexcept nogil:
    if not 0 <= convention < conventions or equal_masses_only[convention] and parameter != 1:
        return BAD_CONVENTION
    return angle_in(&rules[convention], parameter, co, si)


cdef inline bint has_labels(const Rule* rule, Entry* entry) noexcept nogil:
    return is_state(&entry.row) and is_state(&entry.column) and relabel(rule, entry) == OK


cdef double convention_bracket(int convention, int a1, int l1p, int a2, int l2p, int a3, int l1,
                               int a4, int l2, int L, double parameter) noexcept nogil:
    cdef Entry entry = entry_of(a1, l1p, a2, l2p, a3, l1, a4, l2, L)
    cdef double co = 0, si = 0
    if (convention_angle(convention, parameter, &co, &si) != OK
            or not has_labels(&rules[convention], &entry)):
        return NAN
    return phase(phase_power(&rules[convention], &entry)) * value_of(entry, co, si) + 0.0


cdef Py_ssize_t block_dim(int nq, int L) noexcept nogil:
    return dimension(nq, L) if is_quantum(nq) and is_quantum(L) else -1


cdef Py_ssize_t state_index(int n1, int l1, int n2, int l2, int L) noexcept nogil:
    cdef State state = State(n1=n1, l1=l1, n2=n2, l2=l2)
    if is_state(&state) and is_quantum(L) and is_quantum(quanta_of(&state)) and couples(l1, l2, L):
        return index_of(&state, L)
    return -1


cdef int fill_states(int nq, int L, int *out) noexcept nogil:
    if block_dim(nq, L) < 0:
        return BAD_QUANTA
    if dimension(nq, L) and (out == NULL or <size_t>out % sizeof(int)):
        return BAD_POINTER
    list_states(nq, L, <State*>out)
    return OK


cdef int check_block(int nq, int L, double* co, double* si) noexcept nogil:
    return BAD_QUANTA if block_dim(nq, L) < 0 else normalise(co, si)


cdef int fill_block(int nq, int L, double co, double si, double *out) noexcept nogil:
    cdef int status = check_block(nq, L, &co, &si)
    if status != OK or dimension(nq, L) == 0:
        return status
    cdef Part part = packed_part(nq, L, co, si, default_tolerance())
    cdef StopCheck stop = stop_on_error()
    return compute_block(&part, out, 1, &stop) if is_buffer(out) else BAD_POINTER


cdef int apply(int nq, int L, double co, double si, const double *x, double *out,
               Py_ssize_t count) noexcept nogil:
    cdef int status = check_block(nq, L, &co, &si)
    if status != OK:
        return status
    if count < 0 or count > PY_SSIZE_T_MAX // 8 // max(dimension(nq, L), 1):
        return BAD_RANGE
    cdef size_t size = 8 * dimension(nq, L) * count
    cdef size_t distance = max(<size_t>x, <size_t>out) - min(<size_t>x, <size_t>out)
    if size and (not is_buffer(x) or not is_buffer(out) or 0 < distance < size):
        return BAD_POINTER
    cdef StopCheck stop = stop_on_error()
    return transform_vectors(nq, L, co, si, x, out, count, 1, &stop)


cdef Py_ssize_t addressable(double cells) noexcept nogil:
    # Doubles hold these products exactly: the largest is below 2^53 wherever memory could.
    return <Py_ssize_t>cells if cells < min(2.0 ** 53, PY_SSIZE_T_MAX / 8.0) else NO_MEMORY


cdef Py_ssize_t osbrac_size(int l, int nqmax) noexcept nogil:
    cdef int status = check_family(0, 0, l, nqmax)
    if status != OK:
        return status
    cdef double extent = level_of(nqmax, l) + 1
    return addressable((l + 1) * extent * extent * extent * extent)


cdef int osbrac(int n, int m, int l, int nqmax, double co, double si, int firstcall,
                double *out) noexcept nogil:
    cdef StopCheck stop = stop_on_error()
    return (check_family(n, m, l, nqmax) or normalise(&co, &si)
            or (OK if is_buffer(out) else BAD_POINTER)
            or stable_osbrac(n, m, l, nqmax, co, si, firstcall != 0, out, &stop))


cdef Py_ssize_t allosbrac_size(int nqmax, int lmin, int lmax) noexcept nogil:
    cdef int status = check_momenta(nqmax, lmin, lmax)
    if status != OK:
        return status
    cdef double extent = level_of(nqmax, lmin) + 1
    return addressable((lmax + 1) * (lmax + 1) * (lmax - lmin + 1)
                       * extent * extent * extent * extent * extent)


cdef int allosbrac(int nqmax, int lmin, int lmax, double co, double si, double *out) noexcept nogil:
    cdef StopCheck stop = stop_on_error()
    return (<int>min(allosbrac_size(nqmax, lmin, lmax), 0) or normalise(&co, &si)
            or (OK if is_buffer(out) else BAD_POINTER)
            or stable_allosbrac(nqmax, lmin, lmax, co, si, out, False, 1, &stop))


cdef int fill_table(BlockIndex* index, int lmin, int lmax, int parity, double co, double si,
                    double tol, int threads) noexcept nogil:
    cdef long long size = 0, stored = 0
    cdef int L, odd, nq, status = OK
    cdef StopCheck stop = stop_on_error()
    for L in range(lmin, lmax + 1):
        for odd in range(2):
            nq = part_top(index.side - 1, L, odd, parity)
            size, stored = size + part_size(nq, L), stored + stored_size(nq, L, index.packing)
    if fits(8.0 * stored):
        index.owned = <double*>malloc(8 * stored + 1)
    if index.owned == NULL:
        return NO_MEMORY
    if stored >= 1 << 19:
        prefer_huge_pages(index.owned, 8 * stored)
    stored = 0
    for L in range(lmin, lmax + 1):
        for odd in range(2):
            nq = part_top(index.side - 1, L, odd, parity)
            status = status or place_part(index, nq, L, index.owned + stored)
            stored += stored_size(nq, L, index.packing)
    return status or fill_blocks(index, lmin, lmax, co, si, tol,
                                 useful_workers(min(threads, 1024), size, False), &stop)


cdef void *new_table(bint compact, int nqmax, int lmin, int lmax, int parity, double co, double si,
                     double tol, int threads, int *status) noexcept nogil:
    cdef BlockIndex* index = NULL
    cdef int outcome = (check_momenta(nqmax, lmin, lmax) or normalise(&co, &si)
                        or (OK if is_parity(parity) and threads >= 1 else BAD_RANGE)
                        or (OK if is_tolerance(tol) else BAD_TOLERANCE))
    if outcome == OK:
        index = new_index(nqmax, compact, co, si)
        outcome = (NO_MEMORY if index == NULL
                   else fill_table(index, lmin, lmax, parity, co, si, tol, threads))
    if status != NULL:
        status[0] = outcome
    if outcome != OK:
        free_index(index)
        return NULL
    return index


cdef void *table_create(int nqmax, int lmin, int lmax, int parity, double co, double si, double tol,
                        int threads, int *status) noexcept nogil:
    return new_table(False, nqmax, lmin, lmax, parity, co, si, tol, threads, status)


cdef void *table_create_compact(int nqmax, int lmin, int lmax, int parity, double co, double si,
                                double tol, int threads, int *status) noexcept nogil:
    return new_table(True, nqmax, lmin, lmax, parity, co, si, tol, threads, status)


cdef void *convention_table_create(int convention, double parameter, int nqmax, int lmin, int lmax,
                                   int parity, double tol, int threads, int compact,
                                   int *status) noexcept nogil:
    cdef double co = 0, si = 0
    if convention_angle(convention, parameter, &co, &si) != OK:
        if status != NULL:
            status[0] = BAD_CONVENTION
        return NULL
    cdef void* table = new_table(compact != 0, nqmax, lmin, lmax, parity, co, si, tol, threads,
                                 status)
    if table != NULL:
        (<BlockIndex*>table).rule = rules[convention]
    return table


cdef inline double look_up(const BlockIndex* index, bint compact, Entry entry) noexcept nogil:
    cdef int power
    if not are_bytes(&entry):
        return NAN
    if not is_allowed(&entry):
        return 0 if check_entry(&entry) == FORBIDDEN else NAN
    cdef const double* place = find_bracket(index, compact, &entry, &power)
    return NAN if place == NULL else phase(power) * place[0] if compact else place[0]


cdef double look_up_plain(const BlockIndex* index, int n1p, int l1p, int n2p, int l2p, int n1,
                          int l1, int n2, int l2, int L) noexcept nogil:
    return look_up(index, False, entry_of(n1p, l1p, n2p, l2p, n1, l1, n2, l2, L))


cdef double look_up_compact(const BlockIndex* index, int n1p, int l1p, int n2p, int l2p, int n1,
                            int l1, int n2, int l2, int L) noexcept nogil:
    return look_up(index, True, entry_of(n1p, l1p, n2p, l2p, n1, l1, n2, l2, L))


cdef double look_up_by_rule(const BlockIndex* index, int n1p, int l1p, int n2p, int l2p, int n1,
                            int l1, int n2, int l2, int L) noexcept nogil:
    cdef Entry entry = entry_of(n1p, l1p, n2p, l2p, n1, l1, n2, l2, L)
    if index.rule.by_quanta and not has_labels(&index.rule, &entry):
        return NAN
    return (phase(phase_power(&index.rule, &entry))
            * look_up(index, index.packing != PLAIN, entry) + 0.0)


# Through pointers: inlined together, each would save and restore the others' registers, and every
# instruction that a look-up gains leaves fewer of its cache misses in flight.
ctypedef double (*LookUp)(const BlockIndex*, int, int, int, int, int, int, int, int,
                          int) noexcept nogil
cdef LookUp by_packing[3]
by_packing[PLAIN] = look_up_plain
by_packing[QUARTER] = by_packing[EIGHTH] = look_up_compact
cdef LookUp by_rule = look_up_by_rule


cdef double table_lookup(const void *table, int n1p, int l1p, int n2p, int l2p, int n1, int l1,
                         int n2, int l2, int L) noexcept nogil:
    cdef const BlockIndex* index = <const BlockIndex*>table
    if table == NULL:
        return NAN
    if index.rule.phases | index.rule.by_quanta:
        return by_rule(index, n1p, l1p, n2p, l2p, n1, l1, n2, l2, L)
    return by_packing[index.packing](index, n1p, l1p, n2p, l2p, n1, l1, n2, l2, L)


cdef int table_block_status(const void *table, int nq, int L) noexcept nogil:
    if table == NULL:
        return BAD_POINTER
    if block_dim(nq, L) < 0:
        return BAD_QUANTA
    if find_block(<const BlockIndex*>table, nq, L) == NULL:
        return NOT_HELD
    if (<const BlockIndex*>table).packing != PLAIN:
        return COMPACT
    return BAD_CONVENTION if (<const BlockIndex*>table).rule.phases else OK


cdef const double *table_block(const void *table, int nq, int L) noexcept nogil:
    if table_block_status(table, nq, L) != OK:
        return NULL
    return find_block(<const BlockIndex*>table, nq, L).data


cdef int table_expand_block(const void *table, int nq, int L, double *out) noexcept nogil:
    cdef int status = table_block_status(table, nq, L)
    cdef StopCheck stop = stop_on_error()
    if status == NOT_HELD and dimension(nq, L) == 0:
        return OK
    if status not in (OK, COMPACT, BAD_CONVENTION):
        return status
    return (expand_block(<const BlockIndex*>table, nq, L, out, &stop) if is_buffer(out)
            else BAD_POINTER)


cdef void table_free(void *table) noexcept nogil:
    if table != NULL and (<BlockIndex*>table).owned != NULL:
        free_index(<BlockIndex*>table)
