project(
  'tuff',
  'cpp',
  version: '0.1.0',
  license: 'Apache-2.0',
  meson_version: '>=1.0',
  # Most files spend longer on their headers than on themselves, so several are compiled as one.
  default_options: ['cpp_std=c++20', 'optimization=2', 'debug=false', 'warning_level=2', 'unity=on', 'unity_size=8'],
)

cpp = meson.get_compiler('cpp')
python = find_program('python3')
root_include = include_directories('.')

# Contraction would let the compiler choose where to fuse, and results would then differ between builds.
add_project_arguments('-ffp-contract=off', '-fno-math-errno', '-ffunction-sections', '-fdata-sections', language: 'cpp')
# GCC's warning about linkage takes a source file in a unity build for a header.
add_project_arguments(
  cpp.get_supported_arguments('-Wno-missing-field-initializers', '-Wno-psabi', '-Wno-subobject-linkage'),
  language: 'cpp',
)

is_sanitized = get_option('b_sanitize') != 'none'
if is_sanitized
  add_project_arguments('-DTUFF_SANITIZED', language: 'cpp')
endif
# That check reads the bytes before a function, and a shader's code starts a page.
if get_option('b_sanitize').contains('undefined')
  add_project_arguments(cpp.get_supported_arguments('-fno-sanitize=function'), language: 'cpp')
endif

subdir('scripts/meson')

# Kernels are compiled once for each level. Levels rise, so that when two of them emit the same inline function
# the linker keeps the copy that more CPUs can run.
cpu_levels = []
kernel_options = is_sanitized ? [] : ['unity=off']  # Optimising them is what takes the time.
if host_machine.cpu_family() == 'x86_64'
  foreach name : ['v2', 'v3', 'v4']
    if name in get_option('cpu_levels')
      cpu_levels += {'name': name, 'args': ['-march=x86-64-' + name, '-DTUFF_CPU_LEVEL=' + name]}
    endif
  endforeach
else
  cpu_levels += {'name': 'portable', 'args': ['-DTUFF_CPU_LEVEL=portable']}
endif

foreach folder : ['base', 'texel', 'resource', 'spirv_jit', 'shader_store', 'compute', 'ray', 'raster', 'cmdbuf', 'check', 'wsi', 'icd']
  subdir(folder)
endforeach

# Here and not in icd/, so that it lands at the top of the build folder, where icd.json looks for it.
driver = shared_library(
  'vulkan_tuff',
  driver_sources,
  dependencies: icd_dep,
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
  link_args: driver_link_args,
  link_depends: driver_exports,
  install: true,
)

# Each installed file finds the next by a relative path, so the prefix may move.
relative_path = [python, '-c', 'import os, sys; print(os.path.relpath(sys.argv[1], sys.argv[2]))']
prefix = get_option('prefix')
manifest_folder = prefix / get_option('datadir') / 'vulkan/icd.d'
installed_driver = prefix / get_option('libdir') / 'libvulkan_tuff.so'
configure_file(
  input: 'icd/installed_manifest.json.in',
  output: 'installed_manifest.json',
  configuration: {'library': run_command(relative_path, installed_driver, manifest_folder, check: true).stdout().strip()},
)
install_data(meson.project_build_root() / 'installed_manifest.json', rename: 'tuff_icd.json', install_dir: manifest_folder)

if get_option('command') or get_option('examples') or get_option('tests')
  subdir('examples/support')
endif
if get_option('command')
  subdir('tools')
endif
if get_option('examples')
  subdir('examples')
  subdir('bench')
  subdir('bench/rays')
endif
if get_option('tests')
  subdir('tests')
endif
