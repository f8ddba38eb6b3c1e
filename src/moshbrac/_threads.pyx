"""Independent tasks spread over short-lived threads, and Ctrl-C while they run.

There is no pool and no global lock, so a fork finds nothing to inherit. Only a stream of blocks
keeps its threads from one job to the next, and they leave after about a millisecond without one.
"""

from libc.stdlib cimport calloc, free

from moshbrac._checks cimport INTERRUPTED
from moshbrac._platform cimport (
    Thread, atomic_add, atomic_change, atomic_load, atomic_store, check_signals, seconds,
    thread_join, thread_start, thread_yield,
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
    WORK_PER_THREAD = 200000  # less does not repay starting one
    WORK_PER_WAITER = 10000   # nor handing it to one that is waiting
    PATIENCE = 2000           # yields

cdef unsigned long main_thread = threading.main_thread().ident
cdef long forks = 0


def _note_fork():
    global main_thread, forks
    main_thread, forks = PyThread_get_thread_ident(), forks + 1


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


cdef Watch python_watch() noexcept nogil:
    cdef Watch watch = silent_watch()
    watch.signals = PyThread_get_thread_ident() == main_thread
    return watch


cdef int poll(Watch* watch) noexcept nogil:
    # Signal handlers need the GIL, which a busy thread may keep for 5 ms. So short calls never
    # ask for it, and the pauses between asking grow to a tenth of a second.
    watch.work = 0
    cdef double now = seconds() if watch.signals else 0
    if watch.began == 0:
        watch.began, watch.due = now, now + 0.01
    if watch.signals and now >= watch.due:
        if check_signals() != 0:
            watch.signals = False
            return INTERRUPTED
        now = seconds()
        watch.due = now + min(0.1, (now - watch.began) / 2)
    return OK if watch.status == NULL else <int>atomic_load(watch.status)


cdef struct Team:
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
    Team* team
    int worker
    bint lingers
    Thread thread
    PyThread_type_lock busy  # held until its share of the job is done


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
    cdef Watch watch = silent_watch()
    cdef int patience
    while atomic_load(&helper.state) == WORKING:
        watch.status = &helper.team.status
        work(helper.team, helper.worker, &watch)
        patience = PATIENCE if helper.lingers else 0
        atomic_store(&helper.state, WAITING)
        PyThread_release_lock(helper.busy)
        while patience and atomic_load(&helper.state) == WAITING:
            thread_yield()
            patience -= 1
        atomic_change(&helper.state, WAITING, LEAVING)


cdef void retire(Helper* helper) noexcept nogil:
    if atomic_load(&helper.state) != ABSENT:
        atomic_store(&helper.state, LEAVING)
        thread_join(&helper.thread)
        PyThread_release_lock(helper.busy)
        PyThread_free_lock(helper.busy)
        helper.state = ABSENT


cdef bint enlist(Helper* helper, Team* team, int worker, bint lingers) noexcept nogil:
    helper.team, helper.worker, helper.lingers = team, worker, lingers
    if atomic_change(&helper.state, WAITING, WORKING):
        return True
    retire(helper)
    helper.thread.run, helper.thread.argument = help_out, helper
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
    cdef int patience = PATIENCE // 10
    while patience and atomic_load(&helper.state) == WORKING:
        thread_yield()
        patience -= 1
    return PyThread_acquire_lock_timed(helper.busy, 50000, 0)


cdef void dismiss(Crew* crew) noexcept nogil:
    cdef int i
    if crew.helpers != NULL and crew.forks == forks:  # a child process has none of the threads
        for i in range(crew.size):
            retire(<Helper*>crew.helpers + i)
    free(crew.helpers)
    crew.helpers = NULL


cdef int run_tasks(Task task, void* job, long tasks, int workers, Crew* crew,
                   Watch* watch) noexcept nogil:
    # The caller is worker 0, and does everything itself if no thread will start. With a NULL crew
    # the threads end before this returns.
    cdef Team team = Team(task=task, job=job, tasks=tasks, next=0, status=OK)
    cdef int wanted = <int>min(<long>workers, tasks) - 1, hired = 0, i
    cdef Crew temporary = Crew(size=wanted, helpers=NULL, forks=0)
    if crew == NULL:
        crew = &temporary
    if crew.forks != forks:
        dismiss(crew)
    if crew.helpers == NULL and wanted > 0:
        crew.helpers, crew.forks = calloc(crew.size, sizeof(Helper)), forks
    cdef Helper* helpers = <Helper*>crew.helpers
    while (helpers != NULL and hired < wanted
           and enlist(&helpers[hired], &team, hired + 1, crew != &temporary)):
        hired += 1
    watch.status = &team.status
    cdef int status = work(&team, 0, watch)
    for i in range(hired):
        while not has_finished(&helpers[i]):
            if poll(watch) == INTERRUPTED:
                status = INTERRUPTED
                atomic_store(&team.status, status)
    watch.status = NULL
    status = status or <int>team.status
    if status != OK or crew == &temporary:
        dismiss(crew)
    return status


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


cdef int useful_workers(int threads, double work, bint waiting) noexcept nogil:
    cdef double share = WORK_PER_WAITER if waiting else WORK_PER_THREAD
    return <int>max(1.0, min(<double>threads, work / share))


cdef int workers_for(int requested, double work) except -1:
    # `requested` is 0 for the default, which small jobs need not look up.
    if useful_workers(2, work, False) == 1:
        return 1
    return useful_workers(requested or default_threads(), work, False)
