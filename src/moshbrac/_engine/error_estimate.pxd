from libc.stdint cimport uint64_t

from moshbrac._base.states cimport MAX_LEVELS


# The columns of one family that come from the rotation.
cdef struct RestartPlan:
    bint restarts                  # whether there are any; if not, `marks` is not set
    uint64_t marks[MAX_LEVELS][2]  # [n1 + n2]: one bit per n1


cdef void make_plan(RestartPlan* plan, int top_nq, int L, int m, int n, double tol) noexcept nogil
cdef bint passes_cap(int top_nq, int L, int m, int n, double tol) noexcept nogil


cdef inline int restarts_at(const RestartPlan* plan, int steps, int* n1s) noexcept nogil:
    # Lists the n1 to restart among the columns with n1 + n2 = steps, and returns their number.
    cdef int count = 0, n1
    if plan.restarts:
        for n1 in range(steps + 1):
            n1s[count] = n1
            count += plan.marks[steps][n1 >> 6] >> (n1 & 63) & 1
    return count
