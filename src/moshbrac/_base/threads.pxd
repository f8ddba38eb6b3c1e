from moshbrac._base.checks cimport OK


# One thread's means of noticing that it should stop. Work is counted in brackets, or in what
# takes as long.
cdef struct StopCheck:
    long* status  # shared by the threads of a job, or NULL
    bint signals  # whether this thread runs Python's signal handlers
    double work   # since the last poll
    double began, due


ctypedef int (*Task)(void* job, long task, int worker, StopCheck* stop) noexcept nogil


# Helper threads that wait briefly for another job. All zeros but `size` is an empty pool.
cdef struct ThreadPool:
    int size  # the most helpers that it may have
    void* helpers
    long forks


cdef StopCheck stop_on_signal() noexcept nogil
cdef int poll(StopCheck* stop) noexcept nogil
cdef int run_tasks(Task task, void* job, long tasks, int workers, ThreadPool* pool,
                   StopCheck* stop) noexcept nogil
cdef void stop_helpers(ThreadPool* pool) noexcept nogil
cdef int useful_workers(int threads, double work, bint waiting) noexcept nogil
cdef int workers_for(int requested, double work) except -1


cdef inline StopCheck stop_on_error() noexcept nogil:
    return StopCheck(status=NULL, signals=False, work=0, began=0, due=0)


cdef inline int count_work(StopCheck* stop, double work) noexcept nogil:
    stop.work += work
    return OK if stop.work < 1e6 else poll(stop)
