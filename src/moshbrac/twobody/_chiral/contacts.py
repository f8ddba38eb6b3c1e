"""The contact terms, wave by wave. [ME]"""

from typing import NamedTuple


class Contact(NamedTuple):
    """The monomial p'^a p^b in one wave with lp >= l. Where lp = l, its transpose is added too."""

    s: int
    j: int
    lp: int
    l: int
    a: int
    b: int
    tz: int | None = None  # None for all charges


class ContactTerm(NamedTuple):
    """One force's value of a contact."""

    constant: float  # in 10^4 GeV^-2, with the momenta in GeV
    powers: tuple[int, ...]  # n of the regulator; with several, their regulators are averaged


# Ct is C with a tilde, and Dh is D with a hat.
CONTACTS = {
    # LO
    "Ct 1S0 pp": Contact(s=0, j=0, lp=0, l=0, a=0, b=0, tz=-1),
    "Ct 1S0 np": Contact(s=0, j=0, lp=0, l=0, a=0, b=0, tz=0),
    "Ct 1S0 nn": Contact(s=0, j=0, lp=0, l=0, a=0, b=0, tz=1),
    "Ct 3S1": Contact(s=1, j=1, lp=0, l=0, a=0, b=0),
    # NLO
    "C 1S0": Contact(s=0, j=0, lp=0, l=0, a=2, b=0),
    "C 3P0": Contact(s=1, j=0, lp=1, l=1, a=1, b=1),
    "C 1P1": Contact(s=0, j=1, lp=1, l=1, a=1, b=1),
    "C 3P1": Contact(s=1, j=1, lp=1, l=1, a=1, b=1),
    "C 3S1": Contact(s=1, j=1, lp=0, l=0, a=2, b=0),
    "C 3S1-3D1": Contact(s=1, j=1, lp=2, l=0, a=2, b=0),
    "C 3P2": Contact(s=1, j=2, lp=1, l=1, a=1, b=1),
    # N3LO
    "Dh 1S0": Contact(s=0, j=0, lp=0, l=0, a=4, b=0),
    "D 1S0": Contact(s=0, j=0, lp=0, l=0, a=2, b=2),
    "D 3P0": Contact(s=1, j=0, lp=1, l=1, a=3, b=1),
    "D 1P1": Contact(s=0, j=1, lp=1, l=1, a=3, b=1),
    "D 3P1": Contact(s=1, j=1, lp=1, l=1, a=3, b=1),
    "Dh 3S1": Contact(s=1, j=1, lp=0, l=0, a=4, b=0),
    "D 3S1": Contact(s=1, j=1, lp=0, l=0, a=2, b=2),
    "D 3D1": Contact(s=1, j=1, lp=2, l=2, a=2, b=2),
    "Dh 3S1-3D1": Contact(s=1, j=1, lp=2, l=0, a=4, b=0),
    "D 3S1-3D1": Contact(s=1, j=1, lp=2, l=0, a=2, b=2),
    "D 1D2": Contact(s=0, j=2, lp=2, l=2, a=2, b=2),
    "D 3D2": Contact(s=1, j=2, lp=2, l=2, a=2, b=2),
    "D 3P2": Contact(s=1, j=2, lp=1, l=1, a=3, b=1),
    "D 3P2-3F2": Contact(s=1, j=2, lp=3, l=1, a=3, b=1),
    "D 3D3": Contact(s=1, j=3, lp=2, l=2, a=2, b=2),
    # The F waves of N5LO, which [EMN] include at N4LO
    "E 3F2": Contact(s=1, j=2, lp=3, l=3, a=3, b=3),
    "E 1F3": Contact(s=0, j=3, lp=3, l=3, a=3, b=3),
    "E 3F3": Contact(s=1, j=3, lp=3, l=3, a=3, b=3),
    "E 3F4": Contact(s=1, j=4, lp=3, l=3, a=3, b=3),
}
