declarations += files(
  'buffers.pxd',
  'checks.pxd',
  'limits.pxd',
  'platform.pxd',
  'states.pxd',
  'threads.pxd',
  'transform.pxd',
)
translated = custom_target(
  input: [
    'checks.pyx',
    'limits.pyx',
    'states.pyx',
    'threads.pyx',
    'transform.pyx',
  ],
  output: ['checks.c', 'limits.c', 'states.c', 'threads.c', 'transform.c'],
  command: cythonize,
  depend_files: declarations,
)
foreach source : translated.to_list()
  name = fs.stem(source.full_path())
  py.extension_module(
    name,
    source,
    dependencies: common,
    install: true,
    subdir: 'moshbrac/_base',
  )
endforeach

py.install_sources(
  '__init__.py',
  'arrays.py',
  'checks.pyi',
  'cpus.py',
  'limits.pyi',
  'memory.py',
  'progress.py',
  'spec.py',
  'states.pyi',
  'transform.pyi',
  subdir: 'moshbrac/_base',
)
