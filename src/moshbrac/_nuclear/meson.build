declarations += files('pair_amplitudes.pxd', 'recoupling.pxd')
translated += {'_nuclear': custom_target(
  input: ['matrix_loops.pyx', 'pair_amplitudes.pyx', 'recoupling.pyx'],
  output: ['matrix_loops.c', 'pair_amplitudes.c', 'recoupling.c'],
  command: cythonize_application,
  depend_files: declarations,
)}

py.install_sources(
  '__init__.py',
  'bessel.py',
  'clebsch_gordan.py',
  'flow.py',
  'matrix_loops.pyi',
  'orbits.py',
  'oscillator.py',
  'pair_amplitudes.pyi',
  'pair_states.py',
  'radial_mesh.py',
  'recoupling.pyi',
  'waves.py',
  subdir: 'moshbrac/_nuclear',
)
