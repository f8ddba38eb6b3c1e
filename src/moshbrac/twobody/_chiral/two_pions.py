"""The terms of two-pion exchange that have closed forms.

g2 is gA^2, m the mean pion mass and M the nucleon's. w2 = 4 m^2 + q^2 and v2 = 2 m^2 + q^2.
"""

from collections.abc import Iterator

from numpy import pi

from moshbrac.twobody._chiral.amplitudes import (
    CENTRAL,
    QUADRATIC,
    SPIN_ORBIT,
    TRANSVERSE,
    Amplitude,
    Couplings,
    Transfer,
)


def leading_two_pions(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """NLO. [ME]"""
    g2, m = c.g2, c.m
    polynomial = (
        4 * m**2 * (5 * g2**2 - 4 * g2 - 1)
        + t.q2 * (23 * g2**2 - 10 * g2 - 1)
        + 48 * g2**2 * m**4 / t.w2
    )
    yield Amplitude(CENTRAL, W=-t.L * polynomial / (384 * pi**2 * c.f**4))
    yield Amplitude(TRANSVERSE, V=-3 * g2**2 * t.L / (64 * pi**2 * c.f**4))


def linear_in_c(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """N2LO, without its 1 / M. [ME]"""
    vertex = c.c3 * t.v2 - 4 * c.c1 * c.m**2
    yield Amplitude(CENTRAL, V=3 * c.g2 * vertex * t.v2 * t.A / (16 * pi * c.f**4))
    yield Amplitude(TRANSVERSE, W=-c.g2 * c.c4 * t.w2 * t.A / (32 * pi * c.f**4))


def recoil_2003(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """The 1 / M of N2LO. [ME]"""
    g2, m = c.g2, c.m
    scale = g2 / (512 * pi * c.f**4 * c.M)
    isoscalar = g2 * (m**5 / t.w2 + 3 * t.q2 * t.v2 * t.A)
    isovector = 3 * g2 * m**5 / t.w2 + (g2 * (4 * m**2 + 3 * t.q2) - 2 * t.v2) * t.v2 * t.A
    yield Amplitude(CENTRAL, 6 * scale * isoscalar, 4 * scale * isovector)
    isovector = (g2 * (10 * m**2 + 3 * t.q2) - 2 * t.w2) * t.A
    yield Amplitude(TRANSVERSE, 9 * scale * g2 * t.v2 * t.A, 2 * scale * isovector)
    yield Amplitude(SPIN_ORBIT, 48 * scale * g2 * t.v2 * t.A, 16 * scale * (1 - g2) * t.w2 * t.A)


def iteration_correction(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """What goes with `recoil_2003`, from the way in which [ME] iterate one-pion exchange."""
    scale = c.g2**2 / (512 * pi * c.f**4 * c.M)
    central = scale * (c.m * t.w2 + t.v2**2 * t.A)
    transverse = scale * (c.m + t.w2 * t.A)
    yield Amplitude(CENTRAL, -6 * central, 4 * central)
    yield Amplitude(TRANSVERSE, 3 * transverse, -2 * transverse)


def recoil_2015(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """The 1 / M of [EKMN], who count it as N3LO. Only its spin-orbit force is that of 2003."""
    g2, m = c.g2, c.m
    scale = g2 / (256 * pi * c.f**4 * c.M)
    isoscalar = g2 * (m**5 / (2 * t.w2) + t.v2 * (t.q2 - m**2) * t.A)
    isovector = 3 * g2 * m**5 / (2 * t.w2) + (g2 * (3 * m**2 + 2 * t.q2) - t.v2) * t.v2 * t.A
    yield Amplitude(CENTRAL, 6 * scale * isoscalar, 4 * scale * isovector)
    isoscalar = g2 * (5 * m**2 + 2 * t.q2) * t.A
    isovector = (g2 * (3 * m**2 + t.q2) - t.w2) * t.A
    yield Amplitude(TRANSVERSE, 3 * scale * isoscalar, 2 * scale * isovector)
    yield Amplitude(SPIN_ORBIT, 24 * scale * g2 * t.v2 * t.A, 8 * scale * (1 - g2) * t.w2 * t.A)


def quadratic_in_c(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """The football diagram of N3LO. [ME]"""
    loop = t.L / (96 * pi**2 * c.f**4)
    vertex = c.c2 * t.w2 / 6 + c.c3 * t.v2 - 4 * c.c1 * c.m**2
    yield Amplitude(CENTRAL, V=18 * loop * (vertex**2 + (c.c2 * t.w2) ** 2 / 45))
    yield Amplitude(TRANSVERSE, W=loop * c.c4**2 * t.w2)


def c_over_mass(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """The terms in c / M. [ME]; [EMN] count them as N4LO, but have them in their N3LO too."""
    g2, m = c.g2, c.m
    loop = t.L / (192 * pi**2 * c.f**4 * c.M)
    isoscalar = (
        (c.c2 - 6 * c.c3) * t.q2**2
        + 4 * (6 * c.c1 + c.c2 - 3 * c.c3) * t.q2 * m**2
        + 6 * (c.c2 - 2 * c.c3) * m**4
        + 24 * (2 * c.c1 + c.c3) * m**6 / t.w2
    )
    isovector = -c.c4 * (g2 * (8 * m**2 + 5 * t.q2) + t.w2)
    yield Amplitude(CENTRAL, loop * (-6 * g2 * isoscalar), loop * (t.q2 * isovector))
    yield Amplitude(TRANSVERSE, W=loop * (c.c4 * (t.w2 - g2 * (16 * m**2 + 7 * t.q2))))
    yield Amplitude(SPIN_ORBIT, loop * (24 * c.c2 * g2 * t.w2), loop * (4 * isovector))


def recoil_squared(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """The terms in 1 / M^2, which alone have k^2 and the quadratic spin-orbit force. [ME]"""
    g2, m2 = c.g2, c.m**2
    q2, k2 = t.q2, t.k2
    scale = 1 / (1536 * pi**2 * c.f**4 * c.M**2)
    r = m2**2 / t.w2

    isoscalar = t.L * (2 * r**2 + 8 * m2 * r - q2**2 - 2 * m2**2) + m2 * r / 2
    with_g2 = 1.5 * q2**2 + 3 * m2 * q2 + 3 * m2**2 - 6 * m2 * r - k2 * (8 * m2 + 5 * q2)
    with_g4 = (
        k2 * (20 * m2 + 7 * q2 - 16 * r)
        + 4 * r * (4 * r + 3 * m2 - q2)
        - 5 * q2**2
        - 6 * m2 * (q2 + m2)
    )
    isovector = t.L * (2 * g2 * with_g2 + g2**2 * with_g4 - k2 * t.w2) + 4 * g2**2 * m2 * r
    yield Amplitude(CENTRAL, -48 * scale * g2**2 * isoscalar, -8 * scale * isovector)

    isoscalar = t.L * (k2 + 5 * q2 / 8 + r)
    isovector = t.L * (g2**2 * (28 * m2 + 17 * q2 + 16 * r) - g2 * (32 * m2 + 14 * q2) + t.w2)
    yield Amplitude(TRANSVERSE, 48 * scale * g2**2 * isoscalar, scale * isovector)

    isoscalar = t.L * (11 * q2 + 32 * r)
    isovector = t.L * (g2**2 * (16 * r - 11 * q2 - 36 * m2) / 3 + g2 * (16 * m2 + 6 * q2) - t.w2)
    yield Amplitude(SPIN_ORBIT, 12 * scale * g2**2 * isoscalar, 6 * scale * isovector)
    yield Amplitude(QUADRATIC, V=48 * scale * g2**2 * t.L)


def two_loops_2003(t: Transfer, c: Couplings) -> Iterator[Amplitude]:
    """The two loops of N3LO as in [EM]: those parts of [ME] that need no spectral integral."""
    g2, m = c.g2, c.m
    scale = 1 / (2048 * pi**2 * c.f**6)
    vertex = 4 * m**2 * (1 + 2 * g2) + t.q2 * (1 + 5 * g2)

    isoscalar = (m**2 + 2 * t.q2) * (2 * m + t.v2 * t.A) + 4 * g2 * m * t.v2
    with_d = t.w2 * c.d3 * (2 * g2 * t.v2 - 3 / 5 * (g2 - 1) * t.w2)
    with_d += 2 * vertex * (t.v2 * c.d12 + 4 * m**2 * c.d5)
    without_d = vertex * (vertex * t.L - 8 * m**2 * (1 + 2 * g2) - t.q2 * (5 + 13 * g2) / 3)
    yield Amplitude(
        CENTRAL,
        V=6 * scale * g2**2 * t.v2 * t.A * isoscalar,
        W=scale * t.L * (192 * (pi * c.f) ** 2 * with_d + without_d) / (9 * pi**2),
    )
    yield Amplitude(
        TRANSVERSE,
        V=-64 * scale * c.f**2 * g2 * c.d1415 * t.w2 * t.L,
        W=scale * g2**2 * t.w2 * t.A * (t.w2 * t.A + 2 * m * (1 + 2 * g2)),
    )
