test_suites += {
  'resource': {'sources': files('descriptor_test.cpp', 'memory_test.cpp'), 'dependencies': [resource_dep]},
}
