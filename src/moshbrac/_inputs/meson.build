py.install_sources(
  '__init__.py',
  'units.py',
  'user_functions.py',
  'warn.py',
  subdir: 'moshbrac/_inputs',
)
