cdef enum:
    WIDTH = 16  # of a value
    LABEL = 5   # of an index
    PER_LINE = 10


cdef void put_label(char* out, int number) noexcept nogil
cdef bint put_value(char* out, double x) noexcept nogil
cdef object finished(text, bint finite)


cdef inline bint put_in_line(char** out, double x, int* in_line) noexcept nogil:
    # Advances `out`, and ends the line after every tenth value.
    cdef bint finite = put_value(out[0], x)
    out[0], in_line[0] = out[0] + WIDTH, in_line[0] + 1
    if in_line[0] == PER_LINE:
        out[0][0] = c"\n"
        out[0], in_line[0] = out[0] + 1, 0
    return finite
