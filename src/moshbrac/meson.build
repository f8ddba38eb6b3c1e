# One source of vector loops, once per instruction set. Only these objects get the flags.
variants = {'baseline': []}
dispatch_args = []
if host_machine.cpu_family() == 'x86_64'
  # GCC's generic tuning parks the AVX-512 loop's pointers in vector registers.
  tuning = cc.get_supported_arguments('-mtune=skylake-avx512')
  variants += {
    'avx2': ['-DMB_AVX2'] + (is_msvc ? ['/arch:AVX2'] : ['-mavx2', '-mfma']),
    'avx512': ['-DMB_AVX512'] + (is_msvc ? ['/arch:AVX512'] : ['-mavx512f', '-mavx512dq', '-mfma'] + tuning),
  }
  dispatch_args = ['-DMB_HAVE_X86_LOOPS']
endif
loops = []
foreach name, args : variants
  loops += static_library(
    'loops_' + name,
    'kernels/loops.c',
    c_args: args,
    gnu_symbol_visibility: 'hidden',
  )
endforeach

checked = get_option('checked') ? 'True' : 'False'
cython_args = [
  '-I', meson.current_source_dir() / '..',
  '-X', 'freethreading_compatible=True,cdivision=True,wraparound=False,auto_pickle=False',
  '-X', f'boundscheck=@checked@,initializedcheck=@checked@',
]
libraries = [cc.find_library('m', required: false), dependency('threads')]

modules = [
  '_apply',
  '_block',
  '_bracket',
  '_checks',
  '_columns',
  '_core',
  '_directory',
  '_entries',
  '_families',
  '_fortran',
  '_growth',
  '_ladder',
  '_memory',
  '_padded',
  '_recursion',
  '_rotation',
  '_simd',
  '_start',
  '_states',
  '_stepper',
  '_threads',
  '_transform',
  'cython_api',
]
foreach name : modules
  py.extension_module(
    name,
    [name + '.pyx'] + (name == '_simd' ? ['kernels/dispatch.c'] : []),
    c_args: dispatch_args,
    cython_args: cython_args,
    dependencies: libraries,
    link_with: name == '_simd' ? loops : [],
    install: true,
    subdir: 'moshbrac',
  )
endforeach

configure_file(
  input: '_build.py.in',
  output: '_build.py',
  configuration: {
    'version': meson.project_version(),
    'compiler': cc.get_id() + ' ' + cc.version(),
    'cython': meson.get_compiler('cython').version(),
  },
  install_dir: py.get_install_dir() / 'moshbrac',
  install_tag: 'python-runtime',
)

stubs = ['_build.pyi']
foreach name : modules
  stubs += name + '.pyi'
endforeach
py.install_sources(
  '__init__.pxd',
  '__init__.py',
  '__main__.py',
  '_arguments.py',
  '_cli.py',
  '_config.py',
  '_csv.py',
  '_files.py',
  '_manifest.py',
  '_progress.py',
  '_reader.py',
  '_selftest.py',
  '_spec.py',
  '_stream.py',
  '_table.py',
  '_writer.py',
  'conventions.py',
  'cython_api.pxd',
  'numba_api.py',
  'py.typed',
  stubs,
  subdir: 'moshbrac',
)
py.install_sources('include/moshbrac.h', subdir: 'moshbrac/include')
