py.install_sources(
  '__init__.py',
  'amplitudes.py',
  'contact_constants.py',
  'contacts.py',
  'forces.py',
  'isobar.py',
  'matrices.py',
  'one_pion.py',
  'partial_waves.py',
  'spectral.py',
  'two_pions.py',
  subdir: 'moshbrac/twobody/_chiral',
)
