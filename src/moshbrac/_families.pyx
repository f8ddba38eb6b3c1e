"""Families as tasks. Each is computed by one thread alone, so their number changes no bit."""

from moshbrac._checks cimport NO_MEMORY, OK
from moshbrac._recursion cimport free_engines, new_engines, tune
from moshbrac._states cimport MAX_QUANTA, level_of, mirror_pairs, width_of
from moshbrac._threads cimport run_tasks


cdef struct Schedule:
    Sweep sweep
    Engine* engines
    long ends[2 * MAX_QUANTA + 2]  # tasks up to and including each part


cdef inline int families_per_m(const Sweep* sweep, const Part* part) noexcept nogil:
    cdef int width = width_of(part.nq, part.L)
    return mirror_pairs(width) if sweep.halved else width


cdef int run_family(void* job, long task, int worker, Watch* watch) noexcept nogil:
    cdef const Schedule* schedule = <Schedule*>job
    cdef const Sweep* sweep = &schedule.sweep
    cdef Engine* engine = &schedule.engines[worker]
    cdef int i = 0
    while task >= schedule.ends[i]:
        i += 1
    if i:
        task -= schedule.ends[i - 1]
    cdef int count = families_per_m(sweep, &sweep.parts[i])
    if tune(engine, &sweep.parts[i]) != OK:
        return NO_MEMORY
    return sweep.action(sweep.context, engine, sweep.first_m + <int>task // count,
                        <int>task % count, watch)


cdef int run_sweep_on(Sweep sweep, Engine* engines, int workers, Crew* crew,
                      Watch* watch) noexcept nogil:
    # The caller keeps the engines, one per worker, and the crew from one sweep to the next.
    cdef Schedule schedule
    cdef long tasks = 0
    cdef int i, last_m
    for i in range(sweep.count):
        last_m = min(sweep.last_m, level_of(sweep.parts[i].nq, sweep.parts[i].L))
        tasks += (last_m - sweep.first_m + 1) * families_per_m(&sweep, &sweep.parts[i])
        schedule.ends[i] = tasks
    schedule.sweep, schedule.engines = sweep, engines
    return run_tasks(run_family, &schedule, tasks, workers, crew, watch)


cdef int run_sweep(Sweep sweep, int workers, Watch* watch) noexcept nogil:
    cdef Engine* engines = new_engines(workers)
    cdef int status = NO_MEMORY if engines == NULL else run_sweep_on(sweep, engines, workers, NULL,
                                                                     watch)
    free_engines(engines, workers)
    return status
