"""The transformation of coordinates."""

cimport cython
from cpython.object cimport PyTypeObject

from moshbrac._base.checks cimport real_number, require_angle

import math

from moshbrac._base.checks import choice, positive_number


@cython.final
cdef class Transform:
    """Transform(cos, sin)\n--\n
    The change of coordinates x1 = x1' cos + x2' sin, x2 = x1' sin - x2' cos: Eq. (5) of
    V. D. Efros, Comput. Phys. Commun. 265 (2021) 108005. It is immutable and hashable.

    Parameters
    ----------
    cos, sin : float
        Their squares must sum to 1 within 1e-6; the pair is then normalised.

    Attributes
    ----------
    cos, sin : float
        The normalised values.

    Examples
    --------
    For two equal masses, with the relative motion as the first primed oscillator:

    >>> import moshbrac as mb
    >>> t = mb.Transform.from_masses(1, 1, order="rel-cm")
    >>> print(f"{t.cos:.4f} {t.sin:.4f}")
    -0.7071 0.7071
    """

    def __cinit__(self, cos, sin):
        self.cos = real_number(cos, "cos")
        self.sin = real_number(sin, "sin")
        require_angle(&self.cos, &self.sin)

    @classmethod
    def from_angle(cls, phi):
        """Return the transformation of an angle.

        Parameters
        ----------
        phi : float
            The angle of Eq. (5), in radians.

        Returns
        -------
        Transform
        """
        angle = real_number(phi, "phi")
        return cls(math.cos(angle), math.sin(angle))

    @classmethod
    def from_masses(cls, m1, m2, *, order):
        """Return the transformation from two particles to their relative and centre-of-mass motion.

        Parameters
        ----------
        m1, m2 : float
            The masses, in any one unit.
        order : {"rel-cm", "cm-rel"}
            What the primed oscillators 1' and 2' are. "rel-cm" is Eq. (13): the relative
            coordinate r2 - r1, then the centre of mass. "cm-rel" is Eq. (14): the centre of
            mass, then r1 - r2.

        Returns
        -------
        Transform
        """
        m1, m2 = positive_number(m1, "m1"), positive_number(m2, "m2")
        m1, m2 = m1 / max(m1, m2), m2 / max(m1, m2)  # their sum could overflow
        first, second = math.sqrt(m1 / (m1 + m2)), math.sqrt(m2 / (m1 + m2))
        if choice(order, "order", ("rel-cm", "cm-rel")) == "rel-cm":
            return cls(-second, first)
        return cls(first, second)

    @classmethod
    def from_jacobi(cls, m1, m2, m3):
        """Return the transformation between two sets of mass-weighted Jacobi coordinates.

        Unprimed, oscillator 1 lies along r1 - r2 and oscillator 2 along R12 - r3, where R12 is that
        pair's centre of mass. Primed, they lie along r1 - r3 and R13 - r2.

        Parameters
        ----------
        m1, m2, m3 : float
            The masses, in any one unit.

        Returns
        -------
        Transform
            With cos^2 = m2 m3 / ((m1 + m2) (m1 + m3)), and both cos and sin positive.
        """
        first = cls.from_masses(m1, m2, order="cm-rel")
        second = cls.from_masses(m1, positive_number(m3, "m3"), order="cm-rel")
        # Sums of squares, so that nothing cancels at extreme masses.
        return cls(first.sin * second.sin, math.hypot(first.cos, first.sin * second.cos))

    def __repr__(self):
        return f"Transform(cos={self.cos!r}, sin={self.sin!r})"

    def __eq__(self, other):
        if not isinstance(other, Transform):
            return NotImplemented
        return (self.cos, self.sin) == (other.cos, other.sin)

    def __hash__(self):
        return hash((self.cos, self.sin))

    def __reduce__(self):
        return Transform, (self.cos, self.sin)


# Pickles record this name, so it must not follow the file.
(<PyTypeObject*>Transform).tp_name = "moshbrac._transform.Transform"


cpdef Transform as_transform(object value):
    """Return the `transform` argument of an entry point."""
    if type(value) is not Transform:
        raise TypeError(
            f"transform must be a moshbrac.Transform, not {type(value).__name__}; see "
            "Transform.from_masses and Transform.from_angle"
        )
    return <Transform>value
