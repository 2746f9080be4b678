test_suites += {
  'base': {
    'sources': files('lanes_test.cpp', 'settings_test.cpp', 'thread_pool_test.cpp'),
    'dependencies': [base_dep],
    'cpp_args': ['-DTUFF_CPU_LEVEL=portable'],
  },
}
