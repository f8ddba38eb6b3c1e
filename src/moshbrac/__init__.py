"""Talmi-Moshinsky oscillator brackets, after V. D. Efros, Comput. Phys. Commun. 265 (2021) 108005."""

from moshbrac._apply import apply
from moshbrac._block import block
from moshbrac._bracket import bracket
from moshbrac._fortran import allosbrac, osbrac, osbrac_cache_info
from moshbrac._states import LIMIT as MAX_QUANTA
from moshbrac._states import count, states
from moshbrac._stream import blocks
from moshbrac._table import Table
from moshbrac._transform import Transform
