test_suites += {
  'shader_store': {
    'sources': files('disk_cache_test.cpp', 'resource_use_test.cpp', 'shader_test.cpp'),
    'dependencies': [shader_store_dep],
  },
}
