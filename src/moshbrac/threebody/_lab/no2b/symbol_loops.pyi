from moshbrac._base.memory import Array, Indices

MULTIPOLE: int
KERNEL: int
PAIR: int
OVERRUN: int

def fill_symbols(spans: Indices, a: int, kind: int, values: Array) -> None: ...
def fill_cross_coupled(
    l: int,
    two_j: int,
    brackets: Array,
    bracket_starts: Indices,
    starts: Indices,
    out: Array,
) -> None: ...
