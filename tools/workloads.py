"""What benchmark.py times. Each workload is a function that returns ns per bracket."""

import ctypes
import os
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from itertools import starmap
from time import perf_counter

import numpy as np

import moshbrac as mb

EQUAL = mb.Transform.from_masses(1, 1, order="rel-cm")
UNEQUAL = mb.Transform.from_masses(3, 1, order="rel-cm")
METHODS = ("stable", "paper")
LONGEST_ARRAY = 200_000_000  # beyond, the time per element is constant


def size_of(nqmax, L=None):
    """Count the brackets of nqmax's parity."""
    return mb.count(nqmax, L=L, parity=(-1) ** nqmax)


def repeats_for(size):
    """Repeat small jobs, so that no time is shorter than several milliseconds."""
    return max(1, 5_000_000 // size)


def timed(call, size, repeats=1):
    """Time a call, without the freeing of what it returns."""

    def workload():
        seconds = 0
        for _ in range(repeats):
            start = perf_counter()
            result = call()
            seconds += perf_counter() - start
            del result
        return seconds / repeats / size * 1e9

    return workload


def after_rehearsal(workload):
    """Run twice and keep the second time.

    A virtual machine may give idle pages back to its host, and their next use then costs several
    times a page fault.
    """
    return lambda: [workload(), workload()][1]


def fill(size):
    array = np.ones(min(size, LONGEST_ARRAY))
    return timed(lambda: array.fill(2.0), array.size, repeats_for(array.size))


def copy(size):
    """Copy between touched arrays, which are too long for any cache."""
    source, target = np.ones((2, min(max(size, LONGEST_ARRAY // 4), LONGEST_ARRAY)))
    return timed(lambda: np.copyto(target, source), source.size)


def ones(nqmax):
    return after_rehearsal(timed(lambda: np.ones(size_of(nqmax)), size_of(nqmax)))


def family_sweep(nqmax, momenta, family):
    """Every family, with FIRSTCALL true once per L and N, into a touched buffer."""
    size = size_of(nqmax, momenta)

    def one_l(l):
        K, width = (nqmax - l) // 2 + 1, l + 1 - (nqmax - l) % 2
        out = np.ones((l + 1, K, K, K, K), order="F")

        def sweep():
            for n in range(width):
                for m in range(K):
                    family(n, m, l, out)

        return timed(sweep, size, repeats_for(size))()

    return lambda: sum(map(one_l, momenta or range(nqmax + 1)))


def osbrac_sweep(nqmax, method, L=None, transform=EQUAL):
    co, si = transform.cos, transform.sin
    return family_sweep(
        nqmax,
        L,
        lambda n, m, l, out: mb.osbrac(n, m, l, nqmax, co, si, m == 0, out=out, method=method),
    )


def fortran_sweep(nqmax, library, L=None):
    """The same sweep by a library's OSBRAC(N, M, L, NQMAX, CO, SI, FIRSTCALL, BRAC)."""
    osbrac = ctypes.CDLL(os.path.abspath(library)).osbrac_
    whole = [ctypes.byref(ctypes.c_int(value)) for value in range(mb.MAX_QUANTA + 1)]
    angle = [ctypes.byref(ctypes.c_double(value)) for value in (EQUAL.cos, EQUAL.sin)]

    def family(n, m, l, out, nqmax=nqmax):
        cells = ctypes.c_void_p(out.ctypes.data)
        osbrac(whole[n], whole[m], whole[l], whole[nqmax], *angle, whole[m == 0], cells)

    # Is it the routine that we take it for? At high quanta its own rounding would hide that.
    ours = mb.osbrac(1, 0, 4, 20, EQUAL.cos, EQUAL.sin)
    theirs = np.zeros_like(ours)
    family(1, 0, 4, theirs, nqmax=20)
    np.testing.assert_allclose(theirs[ours != 0], ours[ours != 0], rtol=0, atol=1e-12)
    return family_sweep(nqmax, L, family)


def blocks(nqmax, threads, L=None, transform=EQUAL):
    options = {"L": L, "parity": (-1) ** nqmax, "threads": threads, "copy": False}
    size = size_of(nqmax, L)
    return timed(lambda: deque(mb.blocks(nqmax, transform, **options), 0), size, repeats_for(size))


def table(nqmax, threads, transform=EQUAL, **options):
    size = size_of(nqmax, options.get("L"))
    return after_rehearsal(
        timed(
            lambda: mb.Table(nqmax, transform, parity=1, threads=threads, **options),
            size,
            repeats_for(size),
        )
    )


def allosbrac(nqmax, method, reuse):
    def one_l(L):
        arguments = (nqmax, L, L, EQUAL.cos, EQUAL.sin)
        out = mb.allosbrac(*arguments) if reuse else None
        return timed(lambda: mb.allosbrac(*arguments, out=out, method=method), size_of(nqmax))()

    return lambda: sum(map(one_l, range(nqmax + 1)))


def random_tuples(nqmax, count, lowest=0):
    """Draw uniformly from the allowed brackets with lowest <= nq <= nqmax."""
    rng = np.random.default_rng(0)
    bases = [(mb.states(nq, L), L) for nq in range(lowest, nqmax + 1) for L in range(nq + 1)]
    weights = np.array([len(basis) ** 2 for basis, _ in bases])
    rows = [
        np.column_stack([rng.choice(basis, n), rng.choice(basis, n), np.full(n, L)])
        for (basis, L), n in zip(
            bases, rng.multinomial(count, weights / weights.sum()), strict=True
        )
        if n
    ]
    return rng.permutation(np.concatenate(rows))


def column_tuples(nq, L, across=False):
    """Pair one state with all of its block, in their order."""
    basis = mb.states(nq, L)
    pair = [basis, np.broadcast_to(basis[len(basis) // 2], basis.shape)]
    return np.column_stack([*pair[:: -1 if across else 1], np.full(len(basis), L)])


def rows_by_columns(nq, L, rows, columns):
    """Pair some random states with some others, in random order."""
    rng, basis = np.random.default_rng(0), mb.states(nq, L)
    first, second = rng.choice(basis, rows), rng.choice(basis, columns)
    return rng.permutation([(*row, *column, L) for row in first for column in second])


def scalar_calls(function, tuples, *last, repeats=1):
    calls = [(*row, *last) for row in tuples.tolist()]

    def workload():
        deque(starmap(function, calls[:2000]), 0)
        return timed(lambda: deque(starmap(function, calls), 0), len(calls), repeats)()

    return workload


def cold(workload):
    """Run a workload in a new thread, whose caches are empty."""

    def in_new_thread():
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(workload).result()

    return in_new_thread


def cold_batch(tuples):
    return cold(timed(lambda: mb.bracket(*tuples.T, EQUAL), len(tuples)))


def once(function, tuples, *last):
    """Make each call once, in a new thread, so that none finds its own value in a cache."""
    calls = [(*row, *last) for row in tuples.tolist()]
    return cold(timed(lambda: deque(starmap(function, calls), 0), len(calls)))
