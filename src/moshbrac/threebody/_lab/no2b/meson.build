declarations += files('loops.pxd')
translated += {'threebody/_lab/no2b': custom_target(
  input: ['chunk_loops.pyx', 'symbol_loops.pyx', 'trace_loops.pyx'],
  output: ['chunk_loops.c', 'symbol_loops.c', 'trace_loops.c'],
  command: cythonize_application,
  depend_files: declarations,
)}

py.install_sources(
  '__init__.py',
  'blocks.py',
  'chunk_loops.pyi',
  'multipoles.py',
  'pairs.py',
  'states.py',
  'symbol_loops.pyi',
  'symbols.py',
  'trace.py',
  'trace_loops.pyi',
  subdir: 'moshbrac/threebody/_lab/no2b',
)
