declarations += files('number_text.pxd', 'pair_amplitudes.pxd', 'recoupling.pxd')
translated += {'_nuclear': custom_target(
  input: ['matrix_loops.pyx', 'number_text.pyx', 'pair_amplitudes.pyx', 'recoupling.pyx'],
  output: ['matrix_loops.c', 'number_text.c', 'pair_amplitudes.c', 'recoupling.c'],
  command: cythonize,
  depend_files: declarations,
)}

py.install_sources(
  '__init__.py',
  'flow.py',
  'matrix_loops.pyi',
  'number_text.pyi',
  'orbits.py',
  'oscillator.py',
  'pair_amplitudes.pyi',
  'pair_states.py',
  'pieces.py',
  'radial_mesh.py',
  'recoupling.pyi',
  'units.py',
  'user_functions.py',
  'warn.py',
  'waves.py',
  subdir: 'moshbrac/_nuclear',
)
