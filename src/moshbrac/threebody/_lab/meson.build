translated += {'threebody/_lab': custom_target(
  input: ['amplitude_loops.pyx', 'order_loops.pyx'],
  output: ['amplitude_loops.c', 'order_loops.c'],
  command: cythonize,
  depend_files: declarations,
)}

py.install_sources(
  '__init__.py',
  'amplitude_loops.pyi',
  'amplitudes.py',
  'order_loops.pyi',
  'stream_threads.py',
  'streams.py',
  'triples.py',
  subdir: 'moshbrac/threebody/_lab',
)
