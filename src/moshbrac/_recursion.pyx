"""The two-parent recursion, which takes a family from one level to the next."""

from libc.stdlib cimport calloc, free

from moshbrac._checks cimport NO_MEMORY, OK
from moshbrac._growth cimport make_plan, restarts_at
from moshbrac._ladder cimport Radial, build_ladder, radial
from moshbrac._memory cimport release, reserve
from moshbrac._rotation cimport aim_rotor, release_rotor, rotate_columns
from moshbrac._simd cimport loops
from moshbrac._start cimport Angle, angle_of, build_seeds, start_column
from moshbrac._states cimport (
    MAX_LEVELS, epsilon_of, l1_of, l2_of, level_size, lone_family, packed_columns, phase,
)
from moshbrac._threads cimport tick


cdef int tune(Engine* engine, const Part* part) noexcept nogil:
    # Builds the tables of this part, unless the engine has them.
    cdef const Part* held = &engine.part
    if (engine.ready and held.nq == part.nq and held.L == part.L and held.pitch == part.pitch
            and held.co == part.co and held.si == part.si and held.tol == part.tol):
        return OK
    cdef Angle angle = angle_of(part.co, part.si)
    aim_rotor(&engine.rotor, part.nq, part.L, part.co, part.si)
    engine.part, engine.ready = part[0], False
    if (build_ladder(&engine.ladder, &engine.tables, part.nq, part.L, part.pitch, 0, 1,
                     angle.scale) != OK
            or build_seeds(&engine.seeds, &engine.ladder, part.nq, part.L, angle) != OK):
        return NO_MEMORY
    engine.ready = True
    return OK


cdef void release_engine(Engine* engine) noexcept nogil:
    release(&engine.tables)
    release(&engine.levels)
    release(&engine.seeds.memory)
    release_rotor(&engine.rotor)
    engine.ready = False


cdef Engine* new_engines(int count) noexcept nogil:
    return <Engine*>calloc(count, sizeof(Engine))


cdef void free_engines(Engine* engines, int count) noexcept nogil:
    cdef int i
    if engines != NULL:
        for i in range(count):
            release_engine(&engines[i])
        free(engines)


cdef int advance(Engine* engine, int n, const Columns* parents, const Family* family,
                 Plan* plan, Watch* watch) noexcept nogil:
    # One level of a family. Its first level needs no parents, and makes the plan.
    cdef const Part* part = &engine.part
    cdef const Radial* tables = radial()
    cdef int steps = family.count - 1, m = family.level - steps, n1, status
    cdef int eps = epsilon_of(part.nq, part.L), l1 = l1_of(m, n, eps), l2 = l2_of(m, n, part.L)
    cdef double weights[MAX_LEVELS]
    cdef int restarts[MAX_LEVELS]
    if steps == 0:
        make_plan(plan, part.nq, part.L, m, n, part.tol)
    cdef int count = restarts_at(plan, steps, restarts)
    cdef const Angle* angle = &engine.seeds.angle
    cdef Family target = family[0]
    if angle.folded:
        target.fold_sign = phase(eps + l2 + (part.nq if angle.sc < 0 else 0))
    if steps == 0:
        start_column(&engine.seeds, &engine.ladder, &target, n)
    elif count <= steps:
        for n1 in range(steps + 1):
            weights[n1] = ((0.5 if angle.folded else 1)
                           / (tables.step[l1][n1] + tables.step[l2][steps - n1]))
        loops().step(&engine.ladder, &target, parents, weights, angle.cc, angle.ss)
    if count:
        status = rotate_columns(&engine.rotor, family, part.pitch, n, restarts, count, watch)
        if status != OK:
            return status
    if family.mirror.data != NULL:
        loops().mirror(&engine.ladder, family)
    return tick(watch, family.count * level_size(family.level, part.pitch))


cdef int reach(Engine* engine, int n, const Family* family, Watch* watch) noexcept nogil:
    # One level of a family from nothing; the lower levels pass through scratch memory.
    cdef int m = family.level + 1 - family.count, width = engine.part.pitch, level, status
    cdef Py_ssize_t size = (family.count - 1) * level_size(family.level - 1, width)
    cdef double* scratch = reserve(&engine.levels, 2 * size)
    cdef Columns parents = family.columns
    cdef Family lower
    cdef Plan plan
    if scratch == NULL:
        return NO_MEMORY
    for level in range(m, family.level):
        lower = lone_family(packed_columns(scratch + (level & 1) * size, level, width), level, m)
        status = advance(engine, n, &parents, &lower, &plan, watch)
        if status != OK:
            return status
        parents = lower.columns
    return advance(engine, n, &parents, family, &plan, watch)
