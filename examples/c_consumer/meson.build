project('block-trace', 'c')
py = import('python').find_installation(pure: false)

include = run_command(py, '-c', 'import moshbrac; print(moshbrac.get_include())', check: true)

py.extension_module(
  'block_trace',
  'block_trace.c',
  c_args: ['-I' + include.stdout().strip()],
  install: true,
)
