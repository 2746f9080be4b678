test_suites += {
  'base': {
    'sources': files('host_test.cpp', 'lanes_test.cpp', 'job_graph_test.cpp', 'settings_test.cpp', 'thread_pool_test.cpp'),
    'dependencies': [base_dep],
    'cpp_args': ['-DTUFF_CPU_LEVEL=portable'],
  },
}
