cdef enum:
    WIDTH = 16  # of a value
    LABEL = 5   # of an index
    PER_LINE = 10


cdef void put_label(char* out, int number) noexcept nogil
cdef bint put_value(char* out, double x) noexcept nogil
cdef object finished(text, bint finite)
