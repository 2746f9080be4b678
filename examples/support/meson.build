stb_dep = dependency('stb', static: true, include_type: 'system',
                     not_found_message: 'Install stb (Debian: libstb-dev).')

# Turns name.vert into the header name.vert.h, which defines the array given as the extra argument.
embed_glsl = generator(
  glslang,
  output: '@PLAINNAME@.h',
  depfile: '@PLAINNAME@.d',
  arguments: ['--quiet', '-V', '--target-env', 'vulkan1.3', '--vn', '@EXTRA_ARGS@', '--depfile', '@DEPFILE@',
              '-o', '@OUTPUT@', '@INPUT@'],
)

gfx_lib = static_library(
  'gfx',
  files(
    'arguments.cpp',
    'bindings.cpp',
    'device.cpp',
    'draw_state.cpp',
    'pass.cpp',
    'picture.cpp',
    'pipeline.cpp',
    'procedural.cpp',
    'program.cpp',
    'resources.cpp',
    'still.cpp',
    'vulkan_api.cpp',
  ),
  include_directories: root_include,
  dependencies: [vulkan_headers_dep, stb_dep, dl_dep],
)

# With no C++ runtime of its own in the process, a program lets each driver load the one that it was built with.
gfx_dep = declare_dependency(
  link_with: gfx_lib,
  include_directories: root_include,
  dependencies: vulkan_headers_dep,
  link_args: ['-static-libstdc++', '-static-libgcc', '-Wl,--exclude-libs=libstdc++.a:libgcc.a:libgcc_eh.a:libstb.a'],
)
