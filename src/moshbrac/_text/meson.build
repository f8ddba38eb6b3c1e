declarations += files('number_text.pxd')
translated += {'_text': custom_target(
  input: ['number_text.pyx'],
  output: ['number_text.c'],
  command: cythonize,
  depend_files: declarations,
)}

py.install_sources(
  '__init__.py',
  'number_text.pyi',
  'pieces.py',
  subdir: 'moshbrac/_text',
)
