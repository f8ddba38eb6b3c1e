subdir('kernels')

declarations += files(
  'coefficients.pxd',
  'error_estimate.pxd',
  'layout.pxd',
  'precise_recursion.pxd',
  'precise_tables.pxd',
  'recursion.pxd',
  'rotation.pxd',
  'shears.pxd',
  'simd.pxd',
  'starting_columns.pxd',
  'tasks.pxd',
  'two_doubles.pxd',
)
translated += {'_engine': custom_target(
  input: [
    'coefficients.pyx',
    'error_estimate.pyx',
    'precise_recursion.pyx',
    'precise_tables.pyx',
    'recursion.pyx',
    'rotation.pyx',
    'shears.pyx',
    'simd.pyx',
    'starting_columns.pyx',
    'tasks.pyx',
  ],
  output: [
    'coefficients.c',
    'error_estimate.c',
    'precise_recursion.c',
    'precise_tables.c',
    'recursion.c',
    'rotation.c',
    'shears.c',
    'simd.c',
    'starting_columns.c',
    'tasks.c',
  ],
  command: cythonize,
  depend_files: declarations,
)}

py.install_sources(
  '__init__.py',
  'simd.pyi',
  subdir: 'moshbrac/_engine',
)
