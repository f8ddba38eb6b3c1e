translated += {'threebody/_lab': custom_target(
  input: ['amplitude_loops.pyx', 'order_loops.pyx'],
  output: ['amplitude_loops.c', 'order_loops.c'],
  command: cythonize_application,
  depend_files: declarations,
)}

subdir('no2b')

py.install_sources(
  '__init__.py',
  'amplitude_loops.pyi',
  'amplitudes.py',
  'brackets.py',
  'order_loops.pyi',
  'streams.py',
  'task_threads.py',
  'triples.py',
  subdir: 'moshbrac/threebody/_lab',
)
