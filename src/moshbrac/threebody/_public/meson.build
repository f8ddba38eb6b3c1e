py.install_sources(
  '__init__.py',
  'force.py',
  'lab.py',
  'nucleons.py',
  subdir: 'moshbrac/threebody/_public',
)
