py.install_sources(
  '__init__.py',
  'manifest.py',
  'reader.py',
  'writer.py',
  subdir: 'moshbrac/_storage',
)
