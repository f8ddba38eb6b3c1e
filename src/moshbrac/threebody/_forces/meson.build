py.install_sources(
  '__init__.py',
  'chiral.py',
  'definition.py',
  'evolved.py',
  'named.py',
  'sources.py',
  'storage.py',
  subdir: 'moshbrac/threebody/_forces',
)
