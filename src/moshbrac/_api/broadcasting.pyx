"""The nine quantum numbers of a call, as one entry or broadcast like the arguments of a ufunc."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_AsLongAndOverflow, PyLong_CheckExact
from cpython.object cimport PyObject
from cpython.tuple cimport PyTuple_GET_ITEM

from moshbrac._base.buffers cimport address
from moshbrac._base.checks cimport (
    BAD_QUANTA, INTERRUPTED, NOT_HELD, OK, check_entry, quantum_number, raise_for,
)
from moshbrac._base.states cimport MAX_QUANTA, quanta_of

import numpy as np

from moshbrac._base.arrays import broadcast_result, quantum_array

cdef enum:
    CHUNK = 2048

NAMES = ("n1p", "l1p", "n2p", "l2p", "n1", "l1", "n2", "l2", "L")
cdef tuple SCALAR_TYPES = (np.generic, int, float, str, type(None))


cdef int read_entry(Entry* entry, tuple arguments, tuple names) except -1:
    # Returns whether all nine are scalars, and so fill the entry.
    cdef int* numbers = <int*>entry
    cdef int i, overflow
    cdef long number
    cdef PyObject* item
    for i in range(9):
        item = PyTuple_GET_ITEM(arguments, i)
        if PyLong_CheckExact(<object>item):
            number = PyLong_AsLongAndOverflow(<object>item, &overflow)
            if 0 <= number <= MAX_QUANTA:
                numbers[i] = <int>number
                continue
        if not isinstance(<object>item, SCALAR_TYPES):
            return False
        numbers[i] = quantum_number(<object>item, names[i])
    return True


cdef int refuse(const Entry* entry, int status, tuple names) except -1:
    cdef int nq = quanta_of(&entry.column)
    if status == BAD_QUANTA:
        raise ValueError(
            f"the total quanta 2*{names[4]} + {names[5]} + 2*{names[6]} + {names[7]} must be at "
            f"most MAX_QUANTA = {MAX_QUANTA}, but are {nq}"
        )
    if status == NOT_HELD:
        raise ValueError(
            f"the block nq = {nq}, L = {entry.L} is outside this table's nqmax, L or parity"
        )
    return raise_for(status)


cdef struct Input:
    const char* data
    Py_ssize_t stride  # in bytes; 0 where it is broadcast


cdef Py_ssize_t map_chunk(const Input* inputs, double* out, Py_ssize_t size, Evaluate evaluate,
                          void* context, Entry* failing, int* status) noexcept nogil:
    # Returns the index of an entry that fails, which is left in `failing`, or else `size`.
    cdef Entry entries[ENTRY_GROUP]
    cdef double* cells[ENTRY_GROUP]
    cdef int* numbers
    cdef Py_ssize_t k
    cdef int count = 0, i
    cdef double value
    for k in range(size):
        numbers = <int*>&entries[count]
        for i in range(9):
            value = (<const double*>(inputs[i].data + k * inputs[i].stride))[0]
            if not 0 <= value <= MAX_QUANTA or <int>value != value:
                return k
            numbers[i] = <int>value
        status[0] = check_entry(&entries[count])
        if status[0] < 0:
            failing[0] = entries[count]
            return k
        out[k], cells[count] = 0, &out[k]
        count += status[0] == OK
        if count == ENTRY_GROUP or k == size - 1:
            status[0] = evaluate(context, entries, count, cells, &i)
            if status[0] != OK:
                failing[0] = entries[i]
                return cells[i] - out
            count = 0
    return size


cdef object map_entries(tuple arguments, tuple names, Evaluate evaluate, void* context):
    # Every input passes through float64, which keeps any wrong value wrong and cannot overflow.
    cdef Input inputs[9]
    cdef Py_ssize_t size, done
    cdef Entry entry
    cdef int i, status = OK
    arrays = [quantum_array(value, name) for value, name in zip(arguments, names)]
    result = broadcast_result(arrays, names)
    cdef double* out = address(result)
    for value, name in zip(arrays, names):
        if value.size == 1:  # also when the result is empty
            quantum_number(value.flat[0], name)
    # Not the flag "contig": NumPy 2.2 and older ignore it for broadcast operands.
    for chunks in np.nditer(arrays, ["external_loop", "buffered", "zerosize_ok"],
                            [["readonly", "aligned"]] * 9, [np.float64] * 9, order="C",
                            casting="unsafe", buffersize=CHUNK):
        size = len(chunks[0])
        for i in range(9):
            inputs[i].data, inputs[i].stride = <char*>address(chunks[i]), chunks[i].strides[0]
        with nogil:
            done = map_chunk(inputs, out, size, evaluate, context, &entry, &status)
        if status == INTERRUPTED:
            raise_for(status)
        if done < size:
            at = out + done - address(result)
            for value, name in zip(arrays, names):
                quantum_number(np.broadcast_to(value, result.shape).flat[at], name)
            refuse(&entry, status, names)
        out += size
        PyErr_CheckSignals()
    return result
