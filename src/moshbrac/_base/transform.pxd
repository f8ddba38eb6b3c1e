cimport cython


@cython.final
cdef class Transform:
    cdef readonly double cos, sin


cpdef Transform as_transform(object value)
