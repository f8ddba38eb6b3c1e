translated += {'threebody/_force/chiral': custom_target(
  input: ['chiral_loops.pyx'],
  output: ['chiral_loops.c'],
  command: cythonize_application,
  depend_files: declarations,
)}

py.install_sources(
  '__init__.py',
  'body_frame.py',
  'chiral_loops.pyi',
  'matrices.py',
  'mesh.py',
  'parameters.py',
  'quadrature.py',
  'regulators.py',
  'source.py',
  'spins.py',
  'terms.py',
  subdir: 'moshbrac/threebody/_force/chiral',
)
