cpdef bint fits(double size) noexcept nogil
