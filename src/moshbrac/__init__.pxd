# Marks the package for `cimport moshbrac.cython_api`.
