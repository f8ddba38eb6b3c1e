"""The numbers of .me2j and .snt files as text, without the GIL. Nothing is checked."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.math cimport fabs, floor, log10, pow
from libc.string cimport memcpy, memset

from moshbrac._base.buffers cimport address
from moshbrac._base.states cimport MAX_QUANTA

cdef enum:
    WIDTH = 16  # of a value
    LABEL = 5   # of an index
    PER_LINE = 10

VALUE_BYTES = WIDTH
SNT_LINE_BYTES = 5 * LABEL + WIDTH + 1
cdef char four_digits[10000][4]


cdef void fill_digits() noexcept nogil:
    cdef int number, place, rest
    for number in range(10000):
        rest = number
        for place in range(4):
            four_digits[number][3 - place] = c"0" + rest % 10
            rest //= 10


fill_digits()


cdef inline char* put_digits(char* end, unsigned number) noexcept nogil:
    # Backwards from `end`; returns the first.
    while True:
        end -= 1
        end[0] = c"0" + number % 10
        number //= 10
        if number == 0:
            return end


cdef inline void put_label(char* out, int number) noexcept nogil:
    memset(out, c" ", LABEL)
    put_digits(out + LABEL, number)


cdef inline bint put_value(char* out, double x) noexcept nogil:
    # Fortran's F16.8, or an exponent where that would leave no blank. False for NaN or 1e99.
    cdef unsigned long long units
    cdef unsigned fraction
    cdef int exponent
    cdef char* start
    memset(out, c" ", WIDTH)
    if fabs(x) < 99999:
        units = <unsigned long long><long long>(fabs(x) * 1e8 + 0.5)
        fraction = units % 100000000U
        memcpy(out + 8, four_digits[fraction // 10000U], 4)
        memcpy(out + 12, four_digits[fraction % 10000U], 4)
        out[7] = c"."
        start = put_digits(out + 7, <unsigned>(units // 100000000U))
    elif fabs(x) < 1e99:
        exponent = <int>floor(log10(fabs(x))) - 7
        units = <unsigned long long>(fabs(x) / pow(10, exponent) + 0.5)
        start = put_digits(out + WIDTH, abs(exponent)) - 3
        start[0], start[1], start[2] = c".", c"E", c"-" if exponent < 0 else c"+"
        start = put_digits(start, <unsigned>units)
    else:
        return False
    (start - 1)[0] = c"-" if x < 0 and units else c" "
    return True


cdef object finished(text, bint finite):
    if not finite:
        raise ValueError("the matrix elements overflow")
    return text


def me2j_text(values, pairs, starts, Py_ssize_t first, Py_ssize_t end, long long before,
              long long count):
    """Spell the `count` values of the rows first..end - 1, which follow `before` others.

    `pairs` has rows of the least J, the largest J and the parity. starts[row, J] is where that
    row's elements begin in `values`, four for each earlier pair of its channel and for itself.
    """
    text = PyBytes_FromStringAndSize(
        NULL, WIDTH * count + (before + count) // PER_LINE - before // PER_LINE)
    cdef char* out = PyBytes_AS_STRING(text)
    cdef const double* cells = address(values)
    cdef const int* pair = <int*>address(pairs)
    cdef const long long* start = <long long*>address(starts)
    cdef long long cursors[MAX_QUANTA + 3]
    cdef Py_ssize_t js = starts.shape[1], bra, ket
    cdef int in_line = before % PER_LINE, J, k
    cdef bint finite = True
    with nogil:
        for bra in range(first, end):
            memcpy(cursors, start + bra * js, js * sizeof(long long))
            for ket in range(bra + 1):
                if pair[3 * ket + 2] != pair[3 * bra + 2]:
                    continue
                for J in range(max(pair[3 * bra], pair[3 * ket]),
                               min(pair[3 * bra + 1], pair[3 * ket + 1]) + 1):
                    for k in range(4):
                        finite &= put_value(out, cells[cursors[J] + k])
                        out, in_line = out + WIDTH, in_line + 1
                        if in_line == PER_LINE:
                            out[0] = c"\n"
                            out, in_line = out + 1, 0
                    cursors[J] += 4
    return finished(text, finite)


def snt_text(matrix, labels, int J, Py_ssize_t first, Py_ssize_t end):
    """Spell the rows first..end - 1 of the upper triangle; `labels` has each state's two orbits."""
    cdef Py_ssize_t size = len(matrix), bra, ket
    cdef Py_ssize_t lines = (end - first) * (2 * size + 1 - first - end) // 2
    text = PyBytes_FromStringAndSize(NULL, lines * SNT_LINE_BYTES)
    cdef char* out = PyBytes_AS_STRING(text)
    cdef const double* cells = address(matrix)
    cdef const int* orbits = <int*>address(labels)
    cdef bint finite = True
    cdef int k
    with nogil:
        for bra in range(first, end):
            for ket in range(bra, size):
                for k in range(2):
                    put_label(out + k * LABEL, orbits[2 * bra + k])
                    put_label(out + (2 + k) * LABEL, orbits[2 * ket + k])
                put_label(out + 4 * LABEL, J)
                finite &= put_value(out + 5 * LABEL, cells[bra * size + ket])
                out[5 * LABEL + WIDTH] = c"\n"
                out += 5 * LABEL + WIDTH + 1
    return finished(text, finite)
