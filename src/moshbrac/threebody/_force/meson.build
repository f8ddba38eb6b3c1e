subdir('chiral')

py.install_sources(
  '__init__.py',
  'evolved.py',
  'named.py',
  'sources.py',
  'storage.py',
  'tree.py',
  subdir: 'moshbrac/threebody/_force',
)
