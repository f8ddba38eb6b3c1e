"""The arrays of ALLOSBRAC and OSBRAC, `out`, and FIRSTCALL."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import moshbrac as mb

from helpers import EQUAL, UNEQUAL, assert_close

both_masses = pytest.mark.parametrize("t", [EQUAL, UNEQUAL], ids=["equal", "unequal"])


def expected_array(nqmax, lmin, lmax, t):
    """ALLOSBRAC's array from the rotation, with NaN in the cells that are no bracket."""
    K = (nqmax - lmin) // 2 + 1
    brac = np.full((lmax + 1, K, K, K, K, lmax + 1, K, lmax - lmin + 1), np.nan, order="F")
    for L in range(lmin, lmax + 1):
        for nq in range(nqmax, -1, -2):
            n1, l1, n2, l2 = mb.states(nq, L).T
            m, n = (l1 + l2 - L) // 2, (l1 - l2 + L) // 2
            block = mb.apply(nq, L, t, np.eye(len(m)))
            brac[n[:, None], n1[:, None], m[:, None], n1, n2, n, m, L - lmin] = block
    return brac


def assert_fills(call, expected):
    fresh = call(None)
    assert fresh.flags.f_contiguous and fresh.flags.writeable and fresh.dtype == np.float64
    assert_close(fresh, np.nan_to_num(expected))
    padding = np.isnan(expected)
    assert not fresh[padding].any()
    for junk in (np.nan, np.inf, 1e300):
        out = np.full(expected.shape, junk, order="F")
        assert call(out) is out
        assert np.array_equal(out, np.where(padding, junk, fresh), equal_nan=True)


@both_masses
@pytest.mark.parametrize(
    "arguments", [(0, 0, 0), (6, 0, 6), (7, 0, 4), (1, 0, 0), (10, 3, 3), (4, 2, 19), (14, 0, 0)]
)
def test_allosbrac(method, t, arguments):
    assert_fills(
        lambda out: mb.allosbrac(*arguments, t.cos, t.sin, out=out, method=method),
        expected_array(*arguments, t),
    )


@both_masses
@pytest.mark.parametrize(
    ("l", "nqmax"), [(0, 0), (0, 2), (1, 10), (4, 11), (9, 9), (10, 16), (9, 16)]
)
def test_osbrac(method, t, l, nqmax):
    whole = expected_array(nqmax, l, l, t)
    for n in range(l + 1 - (nqmax - l) % 2):
        for m in range((nqmax - l) // 2 + 1):
            assert_fills(
                lambda out, n=n, m=m: mb.osbrac(
                    n, m, l, nqmax, t.cos, t.sin, out=out, method=method
                ),
                whole[..., n, m, 0],
            )


def counts_during(call):
    before = mb.osbrac_cache_info()
    result, after = call(), mb.osbrac_cache_info()
    return result, (after.hits - before.hits, after.misses - before.misses)


def test_firstcall_reuses_tables(method):
    def family(n, m, firstcall):
        return counts_during(lambda: mb.osbrac(n, m, 5, 15, 0.28, 0.96, firstcall, method=method))

    mb.osbrac(0, 0, 0, 0, 0.6, 0.8, method=method)
    first, counts = family(2, 1, True)
    assert counts == (0, 1)
    assert family(2, 3, False)[1] == (1, 0)
    assert family(4, 0, False)[1] == (0, 1)  # an n not yet seen
    assert family(4, 0, True)[1] == (0, 1)
    again, counts = family(2, 1, False)  # kept when the tables of n = 4 were rebuilt
    assert counts == (1, 0)
    assert np.array_equal(again, first)


def test_stale_tables_are_never_used(method):
    rng = np.random.default_rng(0)
    call = [1, 1, 4, 10, 0.6, 0.8]
    choices = [(0, 1, 2), (0, 1, 2), (3, 4, 5), (10, 11, 14), (0.6, -0.6), (0.8, -0.8)]
    calls = []
    for i in rng.integers(6, size=150):
        call[i] = rng.choice(choices[i])
        calls.append(tuple(call))
    reused = [mb.osbrac(*call, False, method=method) for call in calls]
    for call, brac in zip(calls, reused, strict=True):
        assert np.array_equal(brac, mb.osbrac(*call, True, method=method))


def test_tables_belong_to_a_thread(method):
    def family():
        return mb.osbrac(1, 1, 4, 10, 0.6, 0.8, False, method=method), mb.osbrac_cache_info()

    here, _ = family()
    with ThreadPoolExecutor(1) as pool:
        there, info = pool.submit(family).result()
    assert info == (0, 1)
    assert np.array_equal(here, there)


@pytest.mark.parametrize(
    ("nqmax", "co", "si", "error", "message"),
    [
        (86, 0.6, 0.8, ValueError, "nqmax must be at most 84"),
        (4, 0, 1, ValueError, "co must not be 0"),
        (4, 1, 0, ValueError, "si must not be 0"),
        (60, 1e-6, 1, OverflowError, "co = .* too small"),
    ],
)
def test_limits_of_the_papers_method(nqmax, co, si, error, message):
    with pytest.raises(error, match=message):
        mb.osbrac(0, 0, nqmax, nqmax, co, si, method="paper")
    with pytest.raises(error, match=message):
        mb.allosbrac(nqmax, nqmax, nqmax, co, si, method="paper")
    assert_close(np.sum(mb.osbrac(0, 0, nqmax, nqmax, co, si) ** 2), 1)


@pytest.mark.parametrize("nqmax", [2, 20, 40, 84])
def test_papers_method_is_right_up_to_its_overflow_limit(nqmax):
    tiny = 1.01 * 1e-250 ** (1 / nqmax)
    for co, si in [(tiny, np.sqrt(1 - tiny**2)), (1, 1e-200)]:
        for l in (0, nqmax // 2, nqmax):
            for n, m in [(0, (nqmax - l) // 2), (l // 2, max(0, (nqmax - l) // 2 - 2))]:
                paper = mb.osbrac(n, m, l, nqmax, co, si, method="paper")
                assert np.abs(paper - mb.osbrac(n, m, l, nqmax, co, si)).max() < 1e-11
