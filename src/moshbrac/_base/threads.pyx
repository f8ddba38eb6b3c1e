"""Independent tasks spread over short-lived threads, and Ctrl-C while they run.

There is no global pool or lock, so a fork finds nothing to inherit. Only a stream of blocks
keeps its threads from one job to the next, and they leave after about a millisecond without one.
"""

from libc.stdlib cimport calloc, free

from moshbrac._base.checks cimport INTERRUPTED
from moshbrac._base.platform cimport (
    Thread, atomic_add, atomic_change, atomic_load, atomic_store, check_signals, seconds,
    thread_join, thread_start, thread_yield,
)

import os
import threading

from moshbrac._base.environment import default_threads

cdef extern from "pythread.h" nogil:
    ctypedef void* PyThread_type_lock
    PyThread_type_lock PyThread_allocate_lock()
    void PyThread_free_lock(PyThread_type_lock)
    int PyThread_acquire_lock_timed(PyThread_type_lock, long long microseconds, int interruptible)
    void PyThread_release_lock(PyThread_type_lock)
    unsigned long PyThread_get_thread_ident()

cdef enum:
    WORK_PER_THREAD = 200000  # less does not repay starting one
    WORK_PER_WAITER = 10000   # nor handing it to one that is waiting
    SPIN_YIELDS = 2000           # yields

cdef unsigned long main_thread = threading.main_thread().ident
cdef long forks = 0


def _note_fork():
    global main_thread, forks
    main_thread, forks = PyThread_get_thread_ident(), forks + 1


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


cdef StopCheck stop_on_signal() noexcept nogil:
    cdef StopCheck stop = stop_on_error()
    stop.signals = PyThread_get_thread_ident() == main_thread
    return stop


cdef int poll(StopCheck* stop) noexcept nogil:
    # Signal handlers need the GIL, which a busy thread may keep for 5 ms. So short calls never
    # ask for it, and the pauses between asking grow to a tenth of a second.
    stop.work = 0
    cdef double now = seconds() if stop.signals else 0
    if stop.began == 0:
        stop.began, stop.due = now, now + 0.01
    if stop.signals and now >= stop.due:
        if check_signals() != 0:
            stop.signals = False
            return INTERRUPTED
        now = seconds()
        stop.due = now + min(0.1, (now - stop.began) / 2)
    return OK if stop.status == NULL else <int>atomic_load(stop.status)


cdef struct TaskQueue:
    Task task
    void* job
    long tasks, next, status


cdef enum:
    ABSENT = 0  # no thread
    WORKING = 1
    WAITING = 2
    LEAVING = 3  # yet to be joined


cdef struct Helper:
    long state
    TaskQueue* queue
    int worker
    bint reusable
    Thread thread
    PyThread_type_lock busy  # held until its share of the job is done


cdef int work(TaskQueue* queue, int worker, StopCheck* stop) noexcept nogil:
    cdef long task
    cdef int status = OK
    while status == OK and atomic_load(&queue.status) == OK:
        task = atomic_add(&queue.next, 1)
        if task >= queue.tasks:
            break
        status = queue.task(queue.job, task, worker, stop)
    if status != OK:
        atomic_store(&queue.status, status)
    return status


cdef void run_helper(void* argument) noexcept nogil:
    cdef Helper* helper = <Helper*>argument
    cdef StopCheck stop = stop_on_error()
    cdef int yields
    while atomic_load(&helper.state) == WORKING:
        stop.status = &helper.queue.status
        work(helper.queue, helper.worker, &stop)
        yields = SPIN_YIELDS if helper.reusable else 0
        atomic_store(&helper.state, WAITING)
        PyThread_release_lock(helper.busy)
        while yields and atomic_load(&helper.state) == WAITING:
            thread_yield()
            yields -= 1
        atomic_change(&helper.state, WAITING, LEAVING)


cdef void join_helper(Helper* helper) noexcept nogil:
    if atomic_load(&helper.state) != ABSENT:
        atomic_store(&helper.state, LEAVING)
        thread_join(&helper.thread)
        PyThread_release_lock(helper.busy)
        PyThread_free_lock(helper.busy)
        helper.state = ABSENT


cdef bint start_helper(Helper* helper, TaskQueue* queue, int worker, bint reusable) noexcept nogil:
    helper.queue, helper.worker, helper.reusable = queue, worker, reusable
    if atomic_change(&helper.state, WAITING, WORKING):
        return True
    join_helper(helper)
    helper.thread.run, helper.thread.argument = run_helper, helper
    helper.busy = PyThread_allocate_lock()
    if helper.busy == NULL:
        return False
    PyThread_acquire_lock_timed(helper.busy, 0, 0)
    helper.state = WORKING
    if thread_start(&helper.thread) != 0:
        PyThread_release_lock(helper.busy)
        PyThread_free_lock(helper.busy)
        helper.state = ABSENT
    return atomic_load(&helper.state) != ABSENT


cdef bint has_finished(Helper* helper) noexcept nogil:
    # Most tasks end sooner than a sleeping thread would wake. Gives up after 50 ms.
    cdef int yields = SPIN_YIELDS // 10
    while yields and atomic_load(&helper.state) == WORKING:
        thread_yield()
        yields -= 1
    return PyThread_acquire_lock_timed(helper.busy, 50000, 0)


cdef void stop_helpers(ThreadPool* pool) noexcept nogil:
    cdef int i
    if pool.helpers != NULL and pool.forks == forks:  # a child process has none of the threads
        for i in range(pool.size):
            join_helper(<Helper*>pool.helpers + i)
    free(pool.helpers)
    pool.helpers = NULL


cdef int run_tasks(Task task, void* job, long tasks, int workers, ThreadPool* pool,
                   StopCheck* stop) noexcept nogil:
    # The caller is worker 0, and does everything itself if no thread will start. With a NULL pool
    # the threads end before this returns.
    cdef TaskQueue queue = TaskQueue(task=task, job=job, tasks=tasks, next=0, status=OK)
    cdef int wanted = <int>min(<long>workers, tasks) - 1, started = 0, i
    cdef ThreadPool temporary = ThreadPool(size=wanted, helpers=NULL, forks=0)
    if pool == NULL:
        pool = &temporary
    if pool.forks != forks:
        stop_helpers(pool)
    if pool.helpers == NULL and wanted > 0:
        pool.helpers, pool.forks = calloc(pool.size, sizeof(Helper)), forks
    cdef Helper* helpers = <Helper*>pool.helpers
    while (helpers != NULL and started < wanted
           and start_helper(&helpers[started], &queue, started + 1, pool != &temporary)):
        started += 1
    stop.status = &queue.status
    cdef int status = work(&queue, 0, stop)
    for i in range(started):
        while not has_finished(&helpers[i]):
            if poll(stop) == INTERRUPTED:
                status = INTERRUPTED
                atomic_store(&queue.status, status)
    stop.status = NULL
    status = status or <int>queue.status
    if status != OK or pool == &temporary:
        stop_helpers(pool)
    return status


cdef int useful_workers(int threads, double work, bint waiting) noexcept nogil:
    cdef double share = WORK_PER_WAITER if waiting else WORK_PER_THREAD
    return <int>max(1.0, min(<double>threads, work / share))


cdef int workers_for(int requested, double work) except -1:
    # `requested` is 0 for the default, which small jobs need not look up.
    if useful_workers(2, work, False) == 1:
        return 1
    return useful_workers(requested or default_threads(), work, False)
