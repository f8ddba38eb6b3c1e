# For cimport only: see _recursion.pxd.
