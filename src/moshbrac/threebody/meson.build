subdir('_chiral')
subdir('_forces')
subdir('_lab')

py.install_sources(
  '__init__.py',
  '_channels.py',
  '_force.py',
  '_hamiltonian.py',
  '_hyperspherical.py',
  '_levels.py',
  '_nucleon_pairs.py',
  '_nucleon_states.py',
  '_nucleons.py',
  '_shell.py',
  '_spatial.py',
  '_spinless.py',
  '_symmetry.py',
  subdir: 'moshbrac/threebody',
)
