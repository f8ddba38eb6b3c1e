py.install_sources(
  '__init__.py',
  'assembly.py',
  'draft.py',
  'formats.py',
  'full_order.py',
  'no2b_budget.py',
  'no2b_order.py',
  'no2b_rows.py',
  'plan.py',
  'work.py',
  'writer.py',
  subdir: 'moshbrac/threebody/_files',
)
