py.install_sources(
  '__init__.py',
  'names.py',
  'units.py',
  'user_functions.py',
  'warn.py',
  subdir: 'moshbrac/_inputs',
)
