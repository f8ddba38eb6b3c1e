"""How much memory this process may still take.

Linux grants allocations that it cannot back and kills the process later, so we ask first.
"""

from libc.math cimport INFINITY
from libc.stdio cimport FILE, fclose, fgets, fopen, snprintf
from libc.stdlib cimport strtod
from libc.string cimport strchr, strcspn, strlen, strncmp, strrchr, strstr

from moshbrac._base.platform cimport system_memory

import os

cdef enum:
    PATH_SIZE = 2048
    UNCHECKED_BYTES = 16 << 20  # asking costs more than a smaller request does


cdef double read_number(const char* folder, const char* name, const char* key,
                        double missing) noexcept nogil:
    # The number after `key` on the first line that starts with it.
    cdef char text[PATH_SIZE]
    cdef char* end
    cdef double value = missing
    if snprintf(text, PATH_SIZE, "%s/%s", folder, name) >= PATH_SIZE:
        return missing
    cdef FILE* file = fopen(text, "r")
    if file == NULL:
        return missing
    while fgets(text, PATH_SIZE, file) != NULL:
        if strncmp(text, key, strlen(key)) == 0:
            value = strtod(text + strlen(key), &end)
            if end == text + strlen(key):
                value = missing
            break
    fclose(file)
    return value


cdef double group_room(const char* folder, bint unified) noexcept nogil:
    # Cached file pages count as used, but the kernel drops them on demand.
    cdef double limit = read_number(
        folder, "memory.max" if unified else "memory.limit_in_bytes", "", INFINITY)
    if limit > 1e18:
        return INFINITY
    return (limit
            - read_number(folder, "memory.current" if unified else "memory.usage_in_bytes", "", 0)
            + read_number(folder, "memory.stat",
                          "inactive_file " if unified else "total_inactive_file ", 0)
            + read_number(folder, "memory.stat",
                          "active_file " if unified else "total_active_file ", 0))


cdef double container_room(const char* root) noexcept nogil:
    # The least room in this process's control groups (version 1 or 2) and their ancestors.
    cdef char line[PATH_SIZE]
    cdef char folder[PATH_SIZE]
    cdef char* path
    cdef bint unified
    cdef double room = INFINITY
    snprintf(folder, PATH_SIZE, "%s/proc/self/cgroup", root)
    cdef FILE* file = fopen(folder, "r")
    if file == NULL:
        return room
    while fgets(line, PATH_SIZE, file) != NULL:
        line[strcspn(line, "\n")] = 0
        path = strchr(line, c"/")
        unified = strncmp(line, "0::", 3) == 0
        if path == NULL or not (unified or strstr(line, ":memory:") != NULL):
            continue
        while True:
            if snprintf(folder, PATH_SIZE, "%s/sys/fs/cgroup%s%s", root,
                        <const char*>("" if unified else "/memory"), path) < PATH_SIZE:
                room = min(room, group_room(folder, unified))
            if path[0] == 0:
                break
            strrchr(path, c"/")[0] = 0
    fclose(file)
    return room


cdef double room_under(const char* root) noexcept nogil:
    cdef double room = 1024 * read_number(root, "proc/meminfo", "MemAvailable:", -1)
    if room < 0:
        room = system_memory()
    return max(0, min(room if room >= 0 else INFINITY, container_room(root)))


cpdef bint fits(double size) noexcept nogil:
    return size < UNCHECKED_BYTES or size <= min(room_under(""), <double>(<size_t>-1 >> 1))


def available(root=""):
    """Return the bytes that this process can still fill, by the /proc and /sys under root."""
    return room_under(os.fsencode(root))
