"""Where the pickles of release 0.2.0 look for `Wave`."""

from moshbrac._nuclear.waves import Wave

__all__ = ["Wave"]
