"""Talmi-Moshinsky oscillator brackets.

Equation numbers refer to V. D. Efros, Comput. Phys. Commun. 265 (2021) 108005.

Attributes
----------
MAX_QUANTA : int
    The largest number of quanta, and of any one quantum number: 200.
"""

from moshbrac import conventions
from moshbrac._apply import apply
from moshbrac._block import block
from moshbrac._bracket import bracket
from moshbrac._build import VERSION
from moshbrac._config import get_include, show_config
from moshbrac._fortran import allosbrac, osbrac, osbrac_cache_info
from moshbrac._states import LIMIT, count, states
from moshbrac._stream import blocks
from moshbrac._table import Table
from moshbrac._transform import Transform
from moshbrac._writer import write_table

__version__ = VERSION
MAX_QUANTA = LIMIT
del LIMIT, VERSION

__all__ = [
    "MAX_QUANTA",
    "Table",
    "Transform",
    "allosbrac",
    "apply",
    "block",
    "blocks",
    "bracket",
    "conventions",
    "count",
    "get_include",
    "osbrac",
    "osbrac_cache_info",
    "show_config",
    "states",
    "write_table",
]
