foreach header, package : {'glm/glm.hpp': 'libglm-dev'}
  if not cpp.has_header(header)
    error('The examples need ' + header + ': install ' + package + ', or configure with -Dexamples=false.')
  endif
endforeach
stb_dep = dependency('stb', static: true, include_type: 'system',
                     not_found_message: 'The examples need libstb-dev, or configure with -Dexamples=false.')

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
    'support/arguments.cpp',
    'support/bindings.cpp',
    'support/device.cpp',
    'support/pass.cpp',
    'support/picture.cpp',
    'support/pipeline.cpp',
    'support/procedural.cpp',
    'support/program.cpp',
    'support/resources.cpp',
    'support/vulkan_api.cpp',
  ),
  include_directories: root_include,
  dependencies: [vulkan_headers_dep, stb_dep, dl_dep],
)

# With no C++ runtime of its own in the process, a program lets each driver load the one that it was built with.
gfx_dep = declare_dependency(
  link_with: gfx_lib,
  include_directories: root_include,
  dependencies: vulkan_headers_dep,
  link_args: ['-static-libstdc++', '-static-libgcc', '-Wl,--exclude-libs,ALL'],
)

triangle_program = executable(
  'triangle',
  'triangle/triangle.cpp',
  embed_glsl.process('triangle/triangle.vert', extra_args: 'triangle_vert'),
  embed_glsl.process('triangle/triangle.frag', extra_args: 'triangle_frag'),
  dependencies: gfx_dep,
)
