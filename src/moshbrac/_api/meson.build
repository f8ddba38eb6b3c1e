declarations += files(
  'apply.pxd',
  'block.pxd',
  'block_index.pxd',
  'bracket.pxd',
  'broadcasting.pxd',
  'column_cache.pxd',
  'fortran_arrays.pxd',
)
translated = custom_target(
  input: [
    'apply.pyx',
    'block.pyx',
    'block_index.pyx',
    'block_recursion.pyx',
    'bracket.pyx',
    'broadcasting.pyx',
    'column_cache.pyx',
    'convention_call.pyx',
    'diagnostics.pyx',
    'fortran_arrays.pyx',
    'table_memory.pyx',
  ],
  output: [
    'apply.c',
    'block.c',
    'block_index.c',
    'block_recursion.c',
    'bracket.c',
    'broadcasting.c',
    'column_cache.c',
    'convention_call.c',
    'diagnostics.c',
    'fortran_arrays.c',
    'table_memory.c',
  ],
  command: cythonize,
  depend_files: declarations,
)
foreach source : translated.to_list()
  name = fs.stem(source.full_path())
  py.extension_module(
    name,
    source,
    dependencies: common,
    override_options: name in without_hot_loops ? ['optimization=1'] : [],
    install: true,
    subdir: 'moshbrac/_api',
  )
endforeach

py.install_sources(
  '__init__.py',
  'apply.pyi',
  'block.pyi',
  'block_recursion.pyi',
  'bracket.pyi',
  'convention_call.pyi',
  'diagnostics.pyi',
  'fortran_arrays.pyi',
  'sizes.py',
  'stream.py',
  'table_memory.pyi',
  subdir: 'moshbrac/_api',
)
