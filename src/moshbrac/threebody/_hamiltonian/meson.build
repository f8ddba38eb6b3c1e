py.install_sources(
  '__init__.py',
  'levels.py',
  'nucleon_pairs.py',
  'operator.py',
  'spinless.py',
  subdir: 'moshbrac/threebody/_hamiltonian',
)
