"""Where pickles look for `Transform`. cloudpickle finds it only if this module is imported."""

from moshbrac._base.transform import Transform

__all__ = ["Transform"]
