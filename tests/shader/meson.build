test_suites += {'shader': {'sources': files('disk_cache_test.cpp', 'shader_test.cpp'), 'dependencies': [shader_dep]}}
