project('bracket-traces', 'c', 'cython')
py = import('python').find_installation(pure: false)

# Cython finds an installed package by itself; this path also finds an editable one.
include = run_command(py, '-c', 'import moshbrac; print(moshbrac.get_cython_include())', check: true)

# OpenMP is for this project's own prange. moshbrac needs no library and no NumPy header.
py.extension_module(
  'bracket_traces',
  'bracket_traces.pyx',
  cython_args: ['-I', include.stdout().strip()],
  dependencies: dependency('openmp', required: false),
  install: true,
)
