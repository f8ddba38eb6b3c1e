"""Element-wise work on symmetric matrices, mostly for flow.py. Unchecked; arrays are contiguous."""

from libc.math cimport exp

from moshbrac._base.buffers cimport address

cdef enum:
    TILE = 32
    MOST_POINTS = 16
    SERIES_TERMS = 26  # of phi's Taylor series, which serves up to SERIES_END
    SERIES_END = 4


def phi_functions(z, out):
    """Set out[k] to the integral of exp(-z (1 - t)) t^k / k! over 0..1, and out[-1] to exp(-z)."""
    cdef const double* rates = address(z)
    cdef double* cells = address(out)
    cdef Py_ssize_t size = z.size, i
    cdef int count = len(out) - 1, k, terms
    cdef double inverse_factorial[MOST_POINTS + SERIES_TERMS + 1]
    cdef double x, phi
    inverse_factorial[0] = 1
    for k in range(1, MOST_POINTS + SERIES_TERMS + 1):
        inverse_factorial[k] = inverse_factorial[k - 1] / k
    with nogil:
        for i in range(size):
            x = rates[i]
            if x < SERIES_END:
                phi, terms = 0, 8 if x < 0.05 else 14 if x < 0.8 else SERIES_TERMS
                for k in range(count + terms, count, -1):
                    phi = inverse_factorial[k] - x * phi
                for k in range(count, 0, -1):
                    cells[(k - 1) * size + i] = phi = inverse_factorial[k] - x * phi
                cells[count * size + i] = 1 - x * phi
            else:
                cells[count * size + i] = phi = exp(-x) if x < 200 else 0
                x = 1 / x
                for k in range(count):
                    cells[k * size + i] = phi = (inverse_factorial[k] - phi) * x


def weighted_sum(terms, weights, classes, out):
    """Set out[i, k] to the sum over t of weights[t][classes[i], classes[k]] terms[t][i, k].

    All are lower triangles, packed row by row. The classes do not decrease.
    """
    cdef const double* sources[MOST_POINTS + 1]
    cdef const double* table = address(weights)
    cdef const int* kind = <int*>address(classes)
    cdef double* row = address(out)
    cdef Py_ssize_t size = len(classes), pitch = weights.shape[1], start = 0, i, k
    cdef int count = len(terms), t
    cdef bint distinct = kind[size - 1] == size - 1
    cdef const double* factors
    cdef const double* source
    for t in range(count):
        sources[t] = address(terms[t])
    with nogil:
        for i in range(size):
            for k in range(i + 1):
                row[k] = 0
            for t in range(count):
                factors = table + t * pitch + <Py_ssize_t>kind[i] * (kind[i] + 1) // 2
                source = sources[t] + start
                if distinct:
                    for k in range(i + 1):
                        row[k] += factors[k] * source[k]
                else:
                    for k in range(i + 1):
                        row[k] += factors[kind[k]] * source[k]
            row, start = row + i + 1, start + i + 1


cdef inline double flushed(double x) noexcept nogil:
    # Products of the elements that the flow has damped would be subnormal, and slow.
    return x if abs(x) > 1e-100 else 0


def unpack(packed, energies, matrix, generator):
    """Spread a triangle into a symmetric matrix, and set generator[i, k] to its elements times
    energies[i] - energies[k]."""
    cdef const double* cells = address(packed)
    cdef const double* t = address(energies)
    cdef double* v = address(matrix)
    cdef double* eta = address(generator)
    cdef Py_ssize_t size = len(energies), tile, i, k
    with nogil:
        for tile in range((size + TILE - 1) // TILE):
            for i in range(tile * TILE, size):
                for k in range(tile * TILE, min((tile + 1) * TILE, i + 1)):
                    v[i * size + k] = v[k * size + i] = flushed(cells[i * (i + 1) // 2 + k])
        for i in range(size):
            for k in range(size):
                eta[i * size + k] = (t[i] - t[k]) * v[i * size + k]


def pack_with_transpose(matrix, packed):
    """Set a triangle to a square matrix plus its transpose."""
    cdef const double* v = address(matrix)
    cdef double* cells = address(packed)
    cdef Py_ssize_t size = len(matrix), tile, i, k
    with nogil:
        for tile in range((size + TILE - 1) // TILE):
            for i in range(tile * TILE, size):
                for k in range(tile * TILE, min((tile + 1) * TILE, i + 1)):
                    cells[i * (i + 1) // 2 + k] = v[i * size + k] + v[k * size + i]


def mirror_upper_triangle(matrix):
    """Copy a square matrix's upper triangle to its lower one."""
    cdef double* cells = address(matrix)
    cdef Py_ssize_t size = len(matrix), tile, i, j
    with nogil:
        for tile in range((size + TILE - 1) // TILE):
            for i in range(tile * TILE, size):
                for j in range(tile * TILE, min((tile + 1) * TILE, i)):
                    cells[i * size + j] = cells[j * size + i]
