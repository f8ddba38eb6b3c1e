# For cimport only: see _ladder.pxd.
