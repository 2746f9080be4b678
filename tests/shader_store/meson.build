test_suites += {
  'shader_store': {'sources': files('disk_cache_test.cpp', 'shader_test.cpp'), 'dependencies': [shader_store_dep]},
}
