from moshbrac._base.convention_rules cimport Rule


cdef object bracket_in(const Rule* rule, tuple arguments, tuple names, double co, double si)
