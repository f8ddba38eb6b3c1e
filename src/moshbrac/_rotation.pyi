# For cimport only: see _rotation.pxd.
