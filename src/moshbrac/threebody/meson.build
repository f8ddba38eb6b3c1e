subdir('_basis')
subdir('_hamiltonian')
subdir('_force')
subdir('_lab')
subdir('_files')
subdir('_public')

py.install_sources(
  '__init__.py',
  subdir: 'moshbrac/threebody',
)
