import pytest
from hypothesis import settings

from moshbrac import _columns, _simd

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def _using(name):
    before = _simd.active()
    _simd.select(name)
    _columns.clear()
    yield name
    _simd.select(before)
    _columns.clear()


@pytest.fixture(scope="module", params=_simd.available())
def isa(request):
    """Each instruction set that this machine has."""
    yield from _using(request.param)


@pytest.fixture(params=["paper", *_simd.available()])
def method(request):
    """The paper's method, and the stable one with each instruction set."""
    if request.param == "paper":
        yield "paper"
    else:
        for _ in _using(request.param):
            yield "stable"
