"""The second step of amplitudes.py: a pair's centre of mass with the third nucleon.

Nothing is checked. Arrays are contiguous, and momenta whose names begin with `two` are doubled.
"""

from libc.math cimport isnan, sqrt
from libc.string cimport memset

from moshbrac._base.buffers cimport address
from moshbrac._base.states cimport State, couples, dimension, index_of, phase, quanta_of
from moshbrac._nuclear.pair_amplitudes cimport Moving
from moshbrac._nuclear.recoupling cimport jj_to_ls, wigner_6j

import numpy as np


# |Ncm Lcm, (j, (N Lambda 1/2) j3) Jrel; J> for a pair of relative momentum j
cdef struct Target:
    int quanta    # 2N + Lambda
    int rank      # of Lambda and j3 among those that couple with j to Jrel
    int Lcm, Jrel  # the latter less 1/2


# The targets of one j and one number of quanta, and their weights in the sum over the orbital
# momentum lam of both oscillators and over the spin K = j -+ 1/2.
cdef struct Targets:
    Py_ssize_t count
    int least_lam, last_lam
    Target* targets
    int* places      # [lam, target], in a block of brackets
    double* weights  # [lam, K, target]


# The antisymmetric states of one Jacobi shell and Jrel, and their columns.
cdef struct Block:
    const double* basis
    const int* first_rows  # by `pair_index`
    Py_ssize_t size, start, least_Lcm


cdef inline int pair_index(const Moving* pair) noexcept nogil:
    cdef int e = 2 * pair.n + pair.l
    return 4 * (e * (e + 1) // 2 + pair.l) + pair.s * (2 + pair.j - pair.l)


cdef void weigh_target(Targets* out, Py_ssize_t i, const State* state, int j, int two_Jrel,
                       int two_J, const double* spins) noexcept nogil:
    cdef int Lcm = state.l1, Lambda = state.l2, lam, k, two_K
    cdef Py_ssize_t at
    for lam in range(max(out.least_lam, abs(Lcm - Lambda)), min(out.last_lam, Lcm + Lambda) + 1):
        at = (lam - out.least_lam) * out.count
        out.places[at + i] = <int>index_of(state, lam)
        for k in range(2):
            two_K = 2 * (j + k) - 1
            if spins[k] != 0:
                out.weights[2 * at + k * out.count + i] = (
                    phase(Lcm + Lambda + (two_K + two_J) // 2) * spins[k]
                    * sqrt((2 * lam + 1.0) * (two_Jrel + 1))
                    * wigner_6j(2 * Lcm, 2 * Lambda, 2 * lam, two_K, two_J, two_Jrel))


cdef Py_ssize_t fill_targets(Targets* out, int nq, int j, int two_J, int two_last) noexcept nogil:
    # Returns their number, and only counts them while `out` has none.
    cdef Py_ssize_t count = 0
    cdef int e, cm, Lambda, two_j3, two_Jrel, Lcm, rank, k
    cdef double[2] spins
    cdef State state
    for e in range(nq + 1):
        cm = nq - e
        for two_Jrel in range(max(1, two_J - 2 * cm), min(two_last, two_J + 2 * cm) + 1, 2):
            rank = 0
            for Lambda in range(e % 2, e + 1, 2):
                for two_j3 in range(abs(2 * Lambda - 1), 2 * Lambda + 2, 2):
                    if not couples(2 * j, two_j3, two_Jrel):
                        continue
                    for k in range(2 if out.count else 0):
                        spins[k] = jj_to_ls(0, 2 * j, 2 * j, 2 * Lambda, 1, two_j3, 2 * Lambda,
                                            2 * (j + k) - 1, two_Jrel) if j + k else 0
                    for Lcm in range(cm % 2, cm + 1, 2):
                        if couples(2 * Lcm, two_Jrel, two_J):
                            if out.count:
                                out.targets[count] = Target(e, rank, Lcm, two_Jrel // 2)
                                state = State((cm - Lcm) // 2, Lcm, (e - Lambda) // 2, Lambda)
                                weigh_target(out, count, &state, j, two_Jrel, two_J, spins)
                            count += 1
                    rank += 1
    return count


def tabulate_targets(int quanta, int two_J, int two_last):
    """Return a Targets for each [nq, j] up to these quanta, and the arrays that they point to."""
    table, arrays = np.zeros((quanta + 1, quanta + 2, sizeof(Targets)), np.uint8), []
    cdef Targets* cells = <Targets*>address(table)
    cdef Targets* entry
    cdef int nq, j
    for nq in range(quanta + 1):
        for j in range(quanta - nq + 2):
            entry = cells + nq * (quanta + 2) + j
            entry.least_lam, entry.last_lam = max(two_J // 2 - j, 0), min(two_J // 2 + j + 1, nq)
            count = fill_targets(entry, nq, j, two_J, two_last)
            lams = entry.last_lam - entry.least_lam + 1
            if count and lams > 0:
                targets, places = np.empty((count, 4), np.intc), np.zeros((lams, count), np.intc)
                weights = np.zeros((lams, 2, count))
                entry.targets, entry.places = <Target*>address(targets), <int*>address(places)
                entry.count, entry.weights = count, address(weights)
                fill_targets(entry, nq, j, two_J, two_last)
                arrays.append((targets, places, weights))
    return table, arrays


cdef struct Third:
    int n, l, two_j, Jab, two_J


cdef void transform_row(const Moving* pair, const Third* c, const Targets* targets,
                        const double** brackets, double* spins, double* out) noexcept nogil:
    # out[target] = <target|(N12 L12, j) Jab, c; J>. `spins` remembers the first recoupling, by
    # lam and K; its first cell is NaN until then.
    cdef int least = max(targets.least_lam, abs(pair.Lambda - c.l)), lam, k
    cdef int last = min(targets.last_lam, pair.Lambda + c.l)
    cdef State state = State(n1=pair.N, l1=pair.Lambda, n2=c.n, l2=c.l)
    cdef Py_ssize_t count = targets.count, i
    cdef const double* row
    cdef const double* weights
    cdef const int* places
    cdef double lower, upper
    if isnan(spins[0]):
        spins[0] = 0
        for lam in range(least, last + 1):
            for k in range(2):
                spins[1 + 2 * (lam - least) + k] = jj_to_ls(
                    2 * pair.Lambda, 2 * pair.j, 2 * c.Jab, 2 * c.l, 1, c.two_j, 2 * lam,
                    2 * (pair.j + k) - 1, c.two_J) if pair.j + k else 0
    memset(out, 0, count * sizeof(double))
    for lam in range(least, last + 1):
        row = brackets[lam] + dimension(quanta_of(&state), lam) * index_of(&state, lam)
        places = targets.places + (lam - targets.least_lam) * count
        weights = targets.weights + 2 * (lam - targets.least_lam) * count
        lower, upper = spins[1 + 2 * (lam - least)], spins[2 + 2 * (lam - least)]
        for i in range(count):
            out[i] += row[places[i]] * (lower * weights[i] + upper * weights[count + i])


def expand_pair_states(states, third, targets, brackets, blocks, spins, scratch, out):
    """Set out[state, column] to the amplitudes of |(state) Jab, c; J> on antisymmetric states.

    `third` is n, l, 2j of c, Jab and 2J. `brackets` has the addresses of the blocks [nq, lam],
    `blocks` a Block for each [Jacobi quanta, Jrel], and `spins` a row for each [L12, j].
    """
    cdef const Moving* pairs = <Moving*>address(states)
    cdef Third c = Third(n=third[0], l=third[1], two_j=third[2], Jab=third[3], two_J=third[4])
    cdef const Targets* table = <Targets*>address(targets)
    cdef const double** matrices = <const double**>address(brackets)
    cdef const Block* layout = <Block*>address(blocks)
    cdef double* recouplings = address(spins)
    cdef double* amplitudes = address(scratch)
    cdef double* row = address(out)
    cdef Py_ssize_t count = len(states), width = out.shape[1], js = targets.shape[1], i, t, k
    cdef Py_ssize_t lams = brackets.shape[1], momenta = blocks.shape[1], pitch = spins.shape[2]
    cdef const Moving* pair
    cdef const Targets* own
    cdef const Target* target
    cdef const Block* block
    cdef const double* source
    cdef double* cells
    cdef double amplitude
    cdef int nq
    with nogil:
        for i in range(count):
            pair = pairs + i
            nq = 2 * (pair.N + c.n) + pair.Lambda + c.l
            own = table + nq * js + pair.j
            memset(row, 0, width * sizeof(double))
            if own.count:
                transform_row(pair, &c, own, matrices + nq * lams,
                              recouplings + (pair.Lambda * js + pair.j) * pitch, amplitudes)
            for t in range(own.count):
                target, amplitude = own.targets + t, amplitudes[t]
                block = layout + (2 * pair.n + pair.l + target.quanta) * momenta + target.Jrel
                if block.size and amplitude != 0:
                    k = block.first_rows[pair_index(pair)] + target.rank
                    source = block.basis + k * block.size
                    cells = row + block.start + (target.Lcm - block.least_Lcm) // 2 * block.size
                    for k in range(block.size):
                        cells[k] += amplitude * source[k]
            row += width
