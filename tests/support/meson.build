catch2_dep = dependency(
  'catch2',
  'Catch2',
  include_type: 'system',
  not_found_message: 'The tests need Catch2 2 or 3 (Debian: catch2). -Dtests=false builds without them.',
)

test_support_lib = static_library(
  'test_support',
  'catch_main.cpp',
  'random_shader/expressions.cpp',
  'random_shader/meetings.cpp',
  'random_shader/random_shader.cpp',
  'random_shader/resources.cpp',
  'random_shader/statements.cpp',
  'spirv.cpp',
  'x_server.cpp',
  cpp_args: [
    '-DTUFF_GLSLANG="@0@"'.format(glslang.full_path()),
    '-DTUFF_SPIRV_OPT="@0@"'.format(spirv_opt.full_path()),
    '-DTUFF_SPIRV_AS="@0@"'.format(spirv_as.full_path()),
  ],
  include_directories: root_include,
  dependencies: catch2_dep,
  override_options: ['optimization=0'],
)

test_support_dep = declare_dependency(
  link_with: test_support_lib,
  include_directories: root_include,
  dependencies: [catch2_dep, threads_dep],
)

test_suites += {'support': {'sources': files('spirv_test.cpp'), 'dependencies': []}}
