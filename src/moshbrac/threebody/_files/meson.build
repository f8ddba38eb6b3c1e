py.install_sources(
  '__init__.py',
  'assembly.py',
  'write.py',
  subdir: 'moshbrac/threebody/_files',
)
