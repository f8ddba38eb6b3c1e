"""Where pickles look for `Transform`."""

from moshbrac._base.transform import Transform

__all__ = ["Transform"]
