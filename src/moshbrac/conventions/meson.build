py.install_sources(
  '__init__.py',
  '_convention.py',
  '_identify.py',
  subdir: 'moshbrac/conventions',
)
