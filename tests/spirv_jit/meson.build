test_suites += {
  'spirv_jit': {
    'sources': files(
      'aliasing_test.cpp',
      'backend_test.cpp',
      'bad_spirv_test.cpp',
      'divergence_test.cpp',
      'float_controls_test.cpp',
      'fusing_test.cpp',
      'harness.cpp',
      'interface_test.cpp',
      'joined_read_test.cpp',
      'limits_test.cpp',
      'maths_test.cpp',
      'memory_test.cpp',
      'paired_call_test.cpp',
      'preamble_test.cpp',
      'random_shader_test.cpp',
      'subgroup_test.cpp',
      'subroutine_test.cpp',
    ),
    'dependencies': [spirv_jit_dep, llvm_headers_dep],
  },
}
