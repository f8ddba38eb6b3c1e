"""Independent tasks spread over threads that live for one call, and Ctrl-C while they run.

There is no pool and no lock between calls, so a fork finds nothing to inherit.
"""

from libc.stdlib cimport calloc, free

from moshbrac._checks cimport INTERRUPTED
from moshbrac._platform cimport (
    Thread, atomic_add, atomic_load, atomic_store, check_signals, thread_join, thread_start,
)

import os
import threading

cdef extern from "pythread.h" nogil:
    ctypedef void* PyThread_type_lock
    PyThread_type_lock PyThread_allocate_lock()
    void PyThread_free_lock(PyThread_type_lock)
    int PyThread_acquire_lock_timed(PyThread_type_lock, long long microseconds, int interruptible)
    void PyThread_release_lock(PyThread_type_lock)
    unsigned long PyThread_get_thread_ident()

cdef enum:
    WORK_PER_THREAD = 120000  # less does not repay starting one

cdef unsigned long main_thread = threading.main_thread().ident


def _adopt_main_thread():
    global main_thread
    main_thread = PyThread_get_thread_ident()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_adopt_main_thread)


cdef Watch python_watch() noexcept nogil:
    return Watch(status=NULL, signals=PyThread_get_thread_ident() == main_thread, work=0)


cdef int poll(Watch* watch) noexcept nogil:
    watch.work = 0
    if watch.signals and check_signals() != 0:
        watch.signals = False
        return INTERRUPTED
    return OK if watch.status == NULL else <int>atomic_load(watch.status)


cdef struct Team:
    Task task
    void* job
    long tasks, next, status


cdef struct Helper:
    Team* team
    int worker
    Thread thread
    PyThread_type_lock busy


cdef int work(Team* team, int worker, Watch* watch) noexcept nogil:
    cdef long task
    cdef int status = OK
    while status == OK and atomic_load(&team.status) == OK:
        task = atomic_add(&team.next, 1)
        if task >= team.tasks:
            break
        status = team.task(team.job, task, worker, watch)
    if status != OK:
        atomic_store(&team.status, status)
    return status


cdef void help_out(void* argument) noexcept nogil:
    cdef Helper* helper = <Helper*>argument
    cdef Watch watch = Watch(status=&helper.team.status, signals=False, work=0)
    work(helper.team, helper.worker, &watch)
    PyThread_release_lock(helper.busy)


cdef bint hire(Helper* helper, Team* team, int worker) noexcept nogil:
    helper.team, helper.worker = team, worker
    helper.thread.run, helper.thread.argument = help_out, helper
    helper.busy = PyThread_allocate_lock()
    if helper.busy == NULL:
        return False
    PyThread_acquire_lock_timed(helper.busy, 0, 0)
    if thread_start(&helper.thread) != 0:
        PyThread_free_lock(helper.busy)
        return False
    return True


cdef int run_tasks(Task task, void* job, long tasks, int workers, Watch* watch) noexcept nogil:
    # The caller is worker 0, and does everything itself if no thread will start.
    cdef Team team = Team(task=task, job=job, tasks=tasks, next=0, status=OK)
    cdef int wanted = <int>min(<long>workers, tasks) - 1, hired = 0, i
    cdef Helper* helpers = <Helper*>calloc(wanted, sizeof(Helper)) if wanted > 0 else NULL
    while helpers != NULL and hired < wanted and hire(&helpers[hired], &team, hired + 1):
        hired += 1
    watch.status = &team.status
    cdef int status = work(&team, 0, watch)
    for i in range(hired):
        while not PyThread_acquire_lock_timed(helpers[i].busy, 50000, 0):
            if poll(watch) == INTERRUPTED:
                status = INTERRUPTED
                atomic_store(&team.status, status)
        thread_join(&helpers[i].thread)
        PyThread_free_lock(helpers[i].busy)
    watch.status = NULL
    free(helpers)
    return status if status != OK else <int>team.status


def default_threads():
    """Return the CPUs that this process may run on, capped by the environment."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    own = os.environ.get("MOSHBRAC_NUM_THREADS", "").strip()
    # OpenMP lists one number per nesting level. Its mistakes are not ours to report.
    cap = own or os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if cap.isdecimal() and int(cap) > 0:
        return min(cpus, int(cap))
    if own:
        raise ValueError(f"MOSHBRAC_NUM_THREADS must be a positive whole number, not {own!r}")
    return cpus


cdef int useful_workers(int threads, double work) noexcept nogil:
    return <int>max(1.0, min(<double>threads, work / WORK_PER_THREAD))


cdef int workers_for(int requested, double work) except -1:
    # `requested` is 0 for the default, which small jobs need not look up.
    if useful_workers(2, work) == 1:
        return 1
    return useful_workers(requested or default_threads(), work)
