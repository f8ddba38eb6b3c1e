py.install_sources(
  '__init__.py',
  'bracket.py',
  'check.py',
  'csv.py',
  'grammar.py',
  'info.py',
  'main.py',
  'numbers.py',
  'output.py',
  'paper_tests.py',
  'table.py',
  subdir: 'moshbrac/_cli',
)
