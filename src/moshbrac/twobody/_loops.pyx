"""The loops around a channel's matrix products. Only _channel.py calls them; nothing is checked.

Arrays are contiguous, of C ints or doubles.
"""

from libc.math cimport isnan, sqrt
from libc.stdlib cimport free, malloc

from moshbrac._base.buffers cimport address
from moshbrac._base.checks cimport NO_MEMORY, OK, raise_for
from moshbrac._base.states cimport State, couples, dimension, index_of, phase
from moshbrac.twobody._recoupling cimport jj_to_ls, wigner_6j
from moshbrac.cython_api cimport bracket, fill_block

cdef enum:
    TILE = 32     # of a transposition
    FEW_PAIRS = 3  # up to which single brackets cost less than a block


# |N Lambda, (n l s) j>
cdef struct Moving:
    int N, Lambda, n, l, s, j


cdef struct Level:
    int n, l, two_j


cdef int add_amplitudes(const Level* pairs, Py_ssize_t count, const Moving* states,
                        Py_ssize_t rows, int nq, int L, int J, double* out) noexcept nogil:
    # One L of the sum. The brackets are those of Transform.from_masses(1, 1, order="cm-rel").
    cdef Py_ssize_t dim = dimension(nq, L), whole = dim * dim if count > FEW_PAIRS else 0, i, k
    cdef double* block = <double*>malloc((whole + 3 * count) * sizeof(double))
    if block == NULL or whole and fill_block(nq, L, sqrt(0.5), sqrt(0.5), block) != OK:
        free(block)
        return NO_MEMORY
    cdef double* factors = block + whole  # [s][pair]
    cdef Py_ssize_t* places = <Py_ssize_t*>(factors + 2 * count)
    cdef const Level* a
    cdef const Level* b
    cdef const Moving* m
    cdef const double* row
    cdef State state
    cdef double weight
    cdef int s, status = OK
    for k in range(count):
        a, b = pairs + 2 * k, pairs + 2 * k + 1
        state = State(n1=a.n, l1=a.l, n2=b.n, l2=b.l)
        places[k] = index_of(&state, L) if couples(a.l, b.l, L) else 0
        for s in range(2):
            factors[s * count + k] = jj_to_ls(2 * a.l, 1, a.two_j, 2 * b.l, 1, b.two_j, 2 * L,
                                              2 * s, 2 * J)
    for i in range(rows):
        m = states + i
        weight = phase(m.Lambda + m.l + m.s + J) * sqrt((2 * L + 1) * (2 * m.j + 1)) * wigner_6j(
            2 * m.Lambda, 2 * m.l, 2 * L, 2 * m.s, 2 * J, 2 * m.j)
        if weight == 0:
            continue
        state = State(n1=m.N, l1=m.Lambda, n2=m.n, l2=m.l)
        row = block + (dim * index_of(&state, L) if whole else 0)
        for k in range(count if whole else 0):
            out[i * count + k] += weight * factors[m.s * count + k] * row[places[k]]
        for k in range(0 if whole else count):
            a, b = pairs + 2 * k, pairs + 2 * k + 1
            out[i * count + k] += weight * factors[m.s * count + k] * bracket(
                m.N, m.Lambda, m.n, m.l, a.n, a.l, b.n, b.l, L, sqrt(0.5), sqrt(0.5))
            if isnan(out[i * count + k]):
                status = NO_MEMORY
    free(block)
    return status


def amplitudes(pairs, states, int nq, int J, out):
    """Add <state|a b; J> to out[state, pair], for pairs of shape (count, 2, 3)."""
    cdef const Level* levels = <Level*>address(pairs)
    cdef const Moving* moving = <Moving*>address(states)
    cdef double* cells = address(out)
    cdef Py_ssize_t count = len(pairs), rows = len(states)
    cdef int L, status = OK
    with nogil:
        for L in range(max(J - 1, 0), J + 2):
            if status == OK and dimension(nq, L):
                status = add_amplitudes(levels, count, moving, rows, nq, L, J, cells)
    raise_for(status)


cdef inline bint same_channel(const Moving* a, const Moving* b) noexcept nogil:
    return a.N == b.N and a.Lambda == b.Lambda and a.s == b.s and a.j == b.j


cdef inline int slot_of(const Moving* state) noexcept nogil:
    return 2 * state.n + (state.l > state.j)


def interact(matrices, states, upper_states, upper_amplitudes, out, Py_ssize_t first):
    """Set out[state, first + pair] to <state|V|pair>, for the pairs of a shell that is no lower.

    `matrices` is indexed [s][j][l != j][slot][slot]. Both lists of states have the same order, so
    each channel of the lower one is found further on in the upper one.
    """
    cdef const Moving* lower = <Moving*>address(states)
    cdef const Moving* upper = <Moving*>address(upper_states)
    cdef const double* source = address(upper_amplitudes)
    cdef const double* table = address(matrices)
    cdef const double* values
    cdef double* row = address(out) + first
    cdef Py_ssize_t count = upper_amplitudes.shape[1], stride = out.shape[1], rows = len(states)
    cdef Py_ssize_t upper_rows = len(upper_states), js = matrices.shape[1]
    cdef Py_ssize_t slots = matrices.shape[3], at = 0, other, i, k
    cdef double one, two
    with nogil:
        for i in range(rows):
            while not same_channel(lower + i, upper + at):
                at += 1
            values = table + (((lower[i].s * js + lower[i].j) * 2 + (lower[i].l != lower[i].j))
                              * slots + slot_of(lower + i)) * slots
            other = at + (at + 1 < upper_rows and same_channel(lower + i, upper + at + 1))
            one, two = values[slot_of(upper + at)], values[slot_of(upper + other)] * (other - at)
            for k in range(count):
                row[k] = one * source[at * count + k] + two * source[other * count + k]
            row += stride


def mirror_upper_triangle(matrix):
    """Copy a square matrix's upper triangle to its lower one."""
    cdef double* cells = address(matrix)
    cdef Py_ssize_t size = len(matrix), tile, i, j
    with nogil:
        for tile in range((size + TILE - 1) // TILE):
            for i in range(tile * TILE, size):
                for j in range(tile * TILE, min((tile + 1) * TILE, i)):
                    cells[i * size + j] = cells[j * size + i]


def combine_isospins(triplet, singlet, places, factors, out, Py_ssize_t first, Py_ssize_t end):
    """Set rows of out[i, k] to the sum over t of factors[t, i] factors[t, k] V_t[places[t, i],
    places[t, k]], with t = 0 for the singlet."""
    cdef const double* v0 = address(singlet)
    cdef const double* v1 = address(triplet)
    cdef Py_ssize_t size = len(out), n0 = len(singlet), n1 = len(triplet), i, k
    cdef const int* p0 = <int*>address(places)
    cdef const int* p1 = p0 + size
    cdef const double* f0 = address(factors)
    cdef const double* f1 = f0 + size
    cdef double* cells = address(out)
    with nogil:
        for i in range(first, min(end, size)):
            for k in range(size):
                cells[i * size + k] = (f0[i] * f0[k] * v0[p0[i] * n0 + p0[k]]
                                       + f1[i] * f1[k] * v1[p1[i] * n1 + p1[k]])


def pack_triangle(matrix, places, factors, out):
    """Set every fourth cell from out[0] on to factors[i] factors[k] matrix[places[i], places[k]],
    for k <= i."""
    cdef const double* values = address(matrix)
    cdef const int* place = <int*>address(places)
    cdef const double* factor = address(factors)
    cdef double* cell = address(out)
    cdef Py_ssize_t size = len(matrix), count = len(places), i, k
    with nogil:
        for i in range(count):
            for k in range(i + 1):
                cell[0] = factor[i] * factor[k] * values[place[i] * size + place[k]]
                cell += 4
