subdir('_lab')
subdir('_relative')

py.install_sources(
  '__init__.py',
  '_interactions.py',
  '_operator.py',
  '_waves.py',
  subdir: 'moshbrac/twobody',
)
