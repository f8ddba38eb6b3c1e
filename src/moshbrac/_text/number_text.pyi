from moshbrac._base.memory import Array

VALUE_BYTES: int
VALUES_PER_LINE: int

def lines_of_values(values: Array, before: int) -> bytes: ...
