# Builds one Catch2 program for each suite. A folder's meson.build adds its suite like this:
#
#   test_suites += {'texel': {'sources': files('format_test.cpp'), 'dependencies': [texel_dep]}}
#
# and gets build/tests/texel_tests. Optional keys: 'cpp_args', 'link_args', 'link_with', and 'optimization' for a suite
# that runs for longer than it compiles.

test_suites = {}
subdir('support')
foreach folder : [
  'base', 'texel', 'resource', 'spirv_jit', 'shader_store', 'compute', 'ray', 'raster', 'cmdbuf', 'wsi', 'icd',
  'driver', 'examples', 'fuzz', 'clients',
]
  subdir(folder)
endforeach

foreach name, suite : test_suites
  program = executable(
    name + '_tests',
    suite['sources'],
    cpp_args: suite.get('cpp_args', []),
    link_args: suite.get('link_args', []),
    link_with: suite.get('link_with', []),
    dependencies: [suite['dependencies'], test_support_dep],
    override_options: ['optimization=' + suite.get('optimization', '0')],
  )
  test(name, program, timeout: 900)
endforeach
