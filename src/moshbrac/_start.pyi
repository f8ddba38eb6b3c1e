# For cimport only: see _start.pxd.
