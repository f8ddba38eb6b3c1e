from moshbrac._states cimport Entry

# Writes the result for one allowed entry, or returns an error status.
ctypedef int (*Evaluate)(void* context, const Entry* entry, double* cell) noexcept nogil

cdef int refuse(const Entry* entry, int status, tuple names) except -1
cdef object map_entries(tuple arguments, tuple names, Evaluate evaluate, void* context)
cdef int read_entry(Entry* entry, tuple arguments, tuple names) except -1
