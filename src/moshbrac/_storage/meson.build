py.install_sources(
  '__init__.py',
  'manifest.py',
  'reader.py',
  'staging.py',
  'writer.py',
  subdir: 'moshbrac/_storage',
)
