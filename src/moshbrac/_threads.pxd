from moshbrac._checks cimport OK


# One thread's means of noticing that it should stop. Work is counted in brackets, or in what
# takes as long.
cdef struct Watch:
    long* status  # shared by the threads of a job, or NULL
    bint signals  # whether this thread runs Python's signal handlers
    double work   # since the last poll
    double began, due


ctypedef int (*Task)(void* job, long task, int worker, Watch* watch) noexcept nogil


# Helper threads that wait briefly for another job. All zeros but `size` is an empty crew.
cdef struct Crew:
    int size  # the most helpers that it may have
    void* helpers
    long forks


cdef Watch python_watch() noexcept nogil
cdef int poll(Watch* watch) noexcept nogil
cdef int run_tasks(Task task, void* job, long tasks, int workers, Crew* crew,
                   Watch* watch) noexcept nogil
cdef void dismiss(Crew* crew) noexcept nogil
cdef int useful_workers(int threads, double work, bint waiting) noexcept nogil
cdef int workers_for(int requested, double work) except -1


cdef inline Watch silent_watch() noexcept nogil:
    return Watch(status=NULL, signals=False, work=0, began=0, due=0)


cdef inline int tick(Watch* watch, double work) noexcept nogil:
    watch.work += work
    return OK if watch.work < 1e6 else poll(watch)
