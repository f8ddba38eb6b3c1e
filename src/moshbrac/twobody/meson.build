declarations += files('_recoupling.pxd')
translated += {'twobody': custom_target(
  input: ['_loops.pyx', '_recoupling.pyx', '_text.pyx'],
  output: ['_loops.c', '_recoupling.c', '_text.c'],
  command: cythonize,
  depend_files: declarations,
)}

py.install_sources(
  '__init__.py',
  '_channel.py',
  '_formats.py',
  '_interactions.py',
  '_lab.py',
  '_local.py',
  '_loops.pyi',
  '_momentum.py',
  '_operator.py',
  '_orbits.py',
  '_oscillator.py',
  '_read.py',
  '_read_notre_dame.py',
  '_read_nuhamil.py',
  '_recoupling.pyi',
  '_relative.py',
  '_text.pyi',
  '_waves.py',
  '_write.py',
  subdir: 'moshbrac/twobody',
)
