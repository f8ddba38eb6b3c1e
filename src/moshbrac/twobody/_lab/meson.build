translated += {'twobody/_lab': custom_target(
  input: ['pair_loops.pyx', 'pair_text.pyx'],
  output: ['pair_loops.c', 'pair_text.c'],
  command: cythonize_application,
  depend_files: declarations,
)}

py.install_sources(
  '__init__.py',
  'channel.py',
  'formats.py',
  'kinetic.py',
  'lab.py',
  'pair_loops.pyi',
  'pair_text.pyi',
  'pairs.py',
  'write.py',
  subdir: 'moshbrac/twobody/_lab',
)
