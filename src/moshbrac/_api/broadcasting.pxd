from moshbrac._base.convention_rules cimport Rule
from moshbrac._base.states cimport Entry

cdef enum:
    ENTRY_GROUP = 128

# Writes the results of up to ENTRY_GROUP allowed entries, whose cache misses then overlap.
# Returns a status, and with an error the index of its entry in `failed`.
ctypedef int (*Evaluate)(void* context, const Entry* entries, int count, double** cells,
                         int* failed) noexcept nogil

cdef int refuse(const Entry* entry, int status, tuple names, const Rule* rule) except -1
cdef object map_entries(tuple arguments, tuple names, const Rule* rule, Evaluate evaluate,
                        void* context)
cdef object with_signs(result, tuple arguments, const Rule* rule)
cdef int read_entry(Entry* entry, tuple arguments, tuple names) except -1
