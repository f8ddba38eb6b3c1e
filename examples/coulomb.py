"""Coulomb matrix elements between protons in the s and p shells."""

import math

from moshbrac import twobody as tb

HW = 20
lab = tb.coulomb(HW, nmax=2).to_lab(emax=1)

if __name__ == "__main__":
    print("the pp channel J = 0+, in MeV:")
    for (a, b), row in zip(lab.pairs(0, 1, -1), lab.block(0, 1, -1), strict=True):
        print(a[:3], b[:3], row.round(8))
    s = tb.Orbit(n=0, l=0, two_j=1, two_tz=-1)
    exact = 1.43996455 * math.sqrt(2 / math.pi * HW / tb.HBAR2_M)
    print(f"<0s 0s|V|0s 0s> = {lab(s, s, s, s, 0):.8f}; sqrt(2/pi) e^2 / b = {exact:.8f}")
