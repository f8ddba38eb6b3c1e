# For cimport only: see cython_api.pxd.
__pyx_capi__: dict[str, object]
