py.install_sources(
  '__init__.py',
  'channels.py',
  'hyperspherical.py',
  'nucleon_states.py',
  'shell.py',
  'spatial.py',
  'symmetry.py',
  subdir: 'moshbrac/threebody/_basis',
)
