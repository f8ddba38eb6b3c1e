# For cimport only: see _families.pxd.
