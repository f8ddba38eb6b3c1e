project(
  'moshbrac',
  'c',
  version: '0.4.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.3',
  default_options: ['c_std=gnu11,c11', 'buildtype=release'],
)

fs = import('fs')
py = import('python').find_installation(pure: false)
cython = find_program('cython', version: '>=3.1')
# pip puts Cython at a new path for each build, which would make a kept build folder start over.
module_version = meson.is_cross_build() ? '' : run_command(
  py, '-c', 'import Cython; print(Cython.__version__)', check: false,
).stdout().strip()
cython_command = module_version == cython.version() ? [py, '-m', 'cython'] : [cython]
cc = meson.get_compiler('c')
is_msvc = cc.get_argument_syntax() == 'msvc'

# Fused multiply-adds are written out, so that no result depends on how a loop was inlined.
if not is_msvc
  add_project_arguments('-ffp-contract=off', '-fno-math-errno', language: 'c')
endif

subdir('src/moshbrac')
