"""Eqs. (18)-(23) of Efros (2021) in arbitrary precision, sharing no code with the package.

    python tools/oracle.py 6 4 0 0 3 2 2 4 4 -0.7071067811865476 0.7071067811865476

Everything is indexed by n and l as the equations are printed, and the 3j symbol is Racah's sum
in exact fractions.
"""

import sys
from fractions import Fraction
from functools import cache
from math import factorial, prod

import mpmath

mp = mpmath.mp.clone()
mp.prec = 512  # the sums cancel up to about 200 bits at 200 quanta


@cache
def a_factor(n, l):
    """Eq. (19)."""
    return (-1) ** n / mp.sqrt(prod(range(2 * n, 0, -2)) * prod(range(2 * n + 2 * l + 1, 0, -2)))


def three_j(j1, j2, j3, m1, m2, m3):
    total = sum(
        Fraction(
            (-1) ** k,
            prod(map(factorial, (k, j1 + j2 - j3 - k, j1 - m1 - k, j2 + m2 - k)))
            * factorial(j3 - j2 + m1 + k)
            * factorial(j3 - j1 - m2 + k),
        )
        for k in range(max(0, j2 - j3 - m1, j1 - j3 + m2), min(j1 + j2 - j3, j1 - m1, j2 + m2) + 1)
    )
    triangle = prod(map(factorial, (j1 + j2 - j3, j1 - j2 + j3, j2 + j3 - j1)))
    projections = prod(map(factorial, (j1 + m1, j1 - m1, j2 + m2, j2 - m2, j3 + m3, j3 - m3)))
    size = mp.sqrt(mp.mpf(triangle * projections) / factorial(j1 + j2 + j3 + 1))
    return (-1) ** ((j1 - j2 - m3) % 2) * size * total.numerator / total.denominator


class Family:
    """The brackets of one l1, l2, L and angle. Only the ancestors of what is asked are computed."""

    def __init__(self, l1, l2, L, cos, sin):
        self.l1, self.l2, self.L = l1, l2, L
        radius = mp.hypot(cos, sin)
        self.cos, self.sin = cos / radius, sin / radius
        self.psi, self.f, self.modified = cache(self.psi), cache(self.f), cache(self.modified)

    def psi(self, sign, p, q):
        """Eq. (21)."""
        x, L = p + sign * q, self.L
        numerator = (x * x - L * L) * (x * x - (L + 1) ** 2)
        return mp.sqrt(mp.mpf(numerator) / ((4 * p * p - 1) * (4 * q * q - 1)))

    def f(self, l1p, l2p):
        """Eq. (23) times cos^(l1' + l2'), which makes it a polynomial that the axes allow."""
        lt1, lt2 = (l1p + l2p + self.l1 - self.l2) // 2, (l1p + l2p - self.l1 + self.l2) // 2
        total = 0
        for i in range(abs(lt1 - l1p), min(lt1 + l1p, lt2 + l2p) + 1, 2):
            alpha = [x // 2 for x in (lt1 + l1p - i, lt1 - l1p + i, lt2 - l2p + i, lt2 + l2p - i)]
            weight = mp.sqrt(prod(factorial(2 * x) for x in alpha)) / prod(map(factorial, alpha))
            symbol = three_j(lt1, lt2, self.L, l1p - i, i - l2p, l2p - l1p)
            total += (-1) ** alpha[3] * weight * symbol * self.sin**i * self.cos ** (l1p + l2p - i)
        return total

    def start(self, n1p, l1p, n2p, l2p):
        """Eq. (22)."""
        l1, l2, L = self.l1, self.l2, self.L
        size = (2 * l1 + 1) * (2 * l2 + 1) * (2 * l1p + 1) * (2 * l2p + 1)
        size *= factorial(l1 + l2 + L + 1) * factorial(l1 + l2 - L)
        radial = (a_factor(n1p, l1p) * a_factor(n2p, l2p)) ** 2 / 2 ** (l1p + l2p)
        angular = (self.sin * self.cos) ** (n1p + n2p) * self.f(l1p, l2p)
        return (-1) ** n1p * mp.sqrt(size) * radial * angular

    def modified(self, n1p, l1p, n2p, l2p, n1, n2):
        """Eq. (20), and its version for n2."""
        if min(n1p, n2p) < 0 or not abs(l1p - l2p) <= self.L <= l1p + l2p:
            return 0
        if n1 == n2 == 0:
            return self.start(n1p, l1p, n2p, l2p)
        cc, ss, sc = self.cos**2, self.sin**2, self.sin * self.cos
        if n1 == 0:
            cc, ss, sc = ss, cc, -sc
        parent = (n1 - 1, n2) if n1 else (0, n2 - 1)

        def term(dn1, dl1, dn2, dl2, *psi):
            value = self.modified(n1p + dn1, l1p + dl1, n2p + dn2, l2p + dl2, *parent)
            return value * self.psi(*psi) if value and psi else value

        braces = (
            term(0, -1, 0, -1, 1, l1p, l2p)
            + term(-1, 1, -1, 1, 1, l1p + 1, l2p + 1)
            - term(-1, 1, 0, -1, -1, l1p + 1, l2p)
            - term(0, -1, -1, 1, -1, l1p, l2p + 1)
        )
        return cc * term(-1, 0, 0, 0) + ss * term(0, 0, -1, 0) - sc * braces

    def bracket(self, n1p, l1p, n2p, l2p, n1, n2):
        """Eq. (18), rounded to a float."""
        if 2 * (n1p + n2p) + l1p + l2p != 2 * (n1 + n2) + self.l1 + self.l2:
            return 0.0
        ratio = a_factor(n1, self.l1) * a_factor(n2, self.l2)
        ratio /= a_factor(n1p, l1p) * a_factor(n2p, l2p)
        return float(self.modified(n1p, l1p, n2p, l2p, n1, n2) * ratio)


def bracket(n1p, l1p, n2p, l2p, n1, l1, n2, l2, L, cos, sin):
    """Return one bracket. The time grows as the fourth power of n1 + n2."""
    if not abs(l1 - l2) <= L <= l1 + l2:
        return 0.0
    return Family(l1, l2, L, cos, sin).bracket(n1p, l1p, n2p, l2p, n1, n2)


if __name__ == "__main__":
    if len(sys.argv) != 12:
        sys.exit(__doc__)
    print(repr(bracket(*map(int, sys.argv[1:10]), *map(float, sys.argv[10:]))))
