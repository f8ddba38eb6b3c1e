py.install_sources(
  '__init__.py',
  'containers.py',
  'coupled_waves.py',
  'evolve.py',
  'fingerprint.py',
  'momentum.py',
  'notre_dame.py',
  'nuhamil.py',
  'read.py',
  'relative.py',
  'resolution.py',
  subdir: 'moshbrac/twobody/_relative',
)
