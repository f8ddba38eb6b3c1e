"""Numbers in the columns of Fortran's files, without the GIL."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.math cimport fabs, floor, log10, pow
from libc.string cimport memcpy, memset

VALUE_BYTES = WIDTH
VALUES_PER_LINE = PER_LINE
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


cdef void put_label(char* out, int number) noexcept nogil:
    memset(out, c" ", LABEL)
    put_digits(out + LABEL, number)


cdef bint put_value(char* out, double x) noexcept nogil:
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


def lines_of_values(const double[::1] values, long long before):
    """Spell values, which follow `before` others."""
    cdef Py_ssize_t count = values.shape[0], i
    line_ends = (before + count) // PER_LINE - before // PER_LINE
    text = PyBytes_FromStringAndSize(NULL, WIDTH * count + line_ends)
    cdef char* out = PyBytes_AS_STRING(text)
    cdef int in_line = before % PER_LINE
    cdef bint finite = True
    with nogil:
        for i in range(count):
            finite &= put_in_line(&out, values[i], &in_line)
    return finished(text, finite)
