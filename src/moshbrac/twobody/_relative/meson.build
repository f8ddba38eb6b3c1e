py.install_sources(
  '__init__.py',
  'momentum.py',
  'notre_dame.py',
  'nuhamil.py',
  'read.py',
  'relative.py',
  subdir: 'moshbrac/twobody/_relative',
)
