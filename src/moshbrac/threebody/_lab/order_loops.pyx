"""Values into the order of a stream, of a file, and of its text. Nothing is checked.

Arrays are contiguous. Indices are intp, unless a struct says int; values are float32 or float64.
"""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.string cimport memcpy

from moshbrac._base.buffers cimport address
from moshbrac._base.states cimport MAX_QUANTA
from moshbrac._text.number_text cimport PER_LINE, WIDTH, finished, put_in_line

cdef enum:
    ISOSPINS = 5


# Where the states of one triple and Jab lie in the matrices of T = 1/2 and 3/2.
cdef struct Places:
    Py_ssize_t singlet, triplet, quartet


def pack_stream(doublet, quartet, bras, kets, firsts, Py_ssize_t first_bra, ends, offsets, out):
    """Put the elements of the triples from `first_bra` on, each with the triples before its end,
    at its offset. Triple i has the Places firsts[i] to firsts[i + 1] in `bras` and `kets`."""
    cdef const double* half = address(doublet)
    cdef const double* three_halves = address(quartet)
    cdef const Places* bra = <Places*>address(bras)
    cdef const Places* ket = <Places*>address(kets)
    cdef const Py_ssize_t* first = <Py_ssize_t*>address(firsts)
    cdef const Py_ssize_t* end = <Py_ssize_t*>address(ends)
    cdef const Py_ssize_t* offset = <Py_ssize_t*>address(offsets)
    cdef double* wide = address(out)
    cdef float* narrow = <float*>wide
    cdef bint is_wide = out.itemsize == 8
    cdef Py_ssize_t pitch = doublet.shape[1], quartet_pitch = quartet.shape[1], count = len(ends)
    cdef Py_ssize_t triple, other, at, i, k, x
    cdef const double* singlets
    cdef const double* triplets
    cdef const double* quartets
    cdef double[ISOSPINS] values
    with nogil:
        for triple in range(count):
            at = offset[triple]
            for other in range(end[triple]):
                for i in range(first[first_bra + triple], first[first_bra + triple + 1]):
                    singlets = half + bra[i].singlet * pitch
                    triplets = half + bra[i].triplet * pitch
                    quartets = three_halves + bra[i].quartet * quartet_pitch
                    for k in range(first[other], first[other + 1]):
                        values[0], values[1] = singlets[ket[k].singlet], singlets[ket[k].triplet]
                        values[2], values[3] = triplets[ket[k].singlet], triplets[ket[k].triplet]
                        values[4] = quartets[ket[k].quartet]
                        for x in range(ISOSPINS):
                            if is_wide:
                                wide[at + x] = values[x]
                            else:
                                narrow[at + x] = <float>values[x]
                        at += ISOSPINS


cdef struct Triple:
    int least, last, two_jc, odd  # of Jab; and 0 or 1 for the parity


cdef inline char* move_entry(char* out, const char** cursor, bint is_wide) noexcept nogil:
    cdef Py_ssize_t size = ISOSPINS * (8 if is_wide else 4)
    if is_wide:
        memcpy(out, cursor[0], ISOSPINS * 8)
    else:
        memcpy(out, cursor[0], ISOSPINS * 4)
    cursor[0] += size
    return out + size


def merge_streams(streams, triples, partners, Py_ssize_t first, Py_ssize_t end, bint no2b, out):
    """Interleave the values of the bras first..end - 1; `streams` has them by (label, parity)."""
    cdef const char* cursors[2][MAX_QUANTA + 2]
    cdef const Triple* table = <Triple*>address(triples)
    cdef const Py_ssize_t* kets = <Py_ssize_t*>address(partners[0])
    cdef const Py_ssize_t* starts = <Py_ssize_t*>address(partners[1])
    cdef const Py_ssize_t* ends = <Py_ssize_t*>address(partners[2])
    cdef char* cell = <char*>address(out)
    cdef bint is_wide = out.itemsize == 8
    cdef Py_ssize_t i, k
    cdef int Jab, Jde, label
    cdef const Triple* bra
    cdef const Triple* ket
    for (label, k), values in streams.items():
        cursors[k][label] = <char*>address(values)
    with nogil:
        for i in range(first, end):
            bra = table + i
            for k in range(starts[i], ends[i]):
                ket = table + kets[k]
                if no2b:
                    for label in range(max(bra.least, ket.least), min(bra.last, ket.last) + 1):
                        cell = move_entry(cell, &cursors[bra.odd][label], is_wide)
                    continue
                for Jab in range(bra.least, bra.last + 1):
                    for Jde in range(ket.least, ket.last + 1):
                        for label in range(
                            max(abs(2 * Jab - bra.two_jc), abs(2 * Jde - ket.two_jc)) // 2,
                            min(2 * Jab + bra.two_jc, 2 * Jde + ket.two_jc) // 2 + 1
                        ):
                            cell = move_entry(cell, &cursors[bra.odd][label], is_wide)


def me3j_text(values, long long before):
    """Spell float64 values, which follow `before` others."""
    cdef Py_ssize_t count = len(values), i
    text = PyBytes_FromStringAndSize(
        NULL, WIDTH * count + (before + count) // PER_LINE - before // PER_LINE)
    cdef char* out = PyBytes_AS_STRING(text)
    cdef const double* cells = address(values)
    cdef int in_line = before % PER_LINE
    cdef bint finite = True
    with nogil:
        for i in range(count):
            finite &= put_in_line(&out, cells[i], &in_line)
    return finished(text, finite)
