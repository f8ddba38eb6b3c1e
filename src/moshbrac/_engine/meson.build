subdir('kernels')

declarations += files(
  'coefficients.pxd',
  'error_estimate.pxd',
  'layout.pxd',
  'recursion.pxd',
  'rotation.pxd',
  'shears.pxd',
  'simd.pxd',
  'starting_columns.pxd',
  'tasks.pxd',
)
translated = custom_target(
  input: [
    'coefficients.pyx',
    'error_estimate.pyx',
    'recursion.pyx',
    'rotation.pyx',
    'shears.pyx',
    'simd.pyx',
    'starting_columns.pyx',
    'tasks.pyx',
  ],
  output: [
    'coefficients.c',
    'error_estimate.c',
    'recursion.c',
    'rotation.c',
    'shears.c',
    'simd.c',
    'starting_columns.c',
    'tasks.c',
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
    link_with: name == 'simd' ? kernels : [],
    install: true,
    subdir: 'moshbrac/_engine',
  )
endforeach

py.install_sources(
  '__init__.py',
  'simd.pyi',
  subdir: 'moshbrac/_engine',
)
