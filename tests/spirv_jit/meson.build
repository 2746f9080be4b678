test_suites += {
  'spirv_jit': {
    'sources': files(
      'divergence_test.cpp',
      'harness.cpp',
      'random_shader.cpp',
    ),
    'dependencies': [spirv_jit_dep],
  },
}
