from moshbrac._states cimport Entry

cdef enum:
    BUNCH = 128

# Writes the results of up to BUNCH allowed entries; taken together, their cache misses overlap.
# Returns a status, and with an error the index of its entry in `failed`.
ctypedef int (*Evaluate)(void* context, const Entry* entries, int count, double** cells,
                         int* failed) noexcept nogil

cdef int refuse(const Entry* entry, int status, tuple names) except -1
cdef object map_entries(tuple arguments, tuple names, Evaluate evaluate, void* context)
cdef int read_entry(Entry* entry, tuple arguments, tuple names) except -1
