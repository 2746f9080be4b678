test_suites += {'shader': {'sources': files('shader_test.cpp'), 'dependencies': [shader_dep]}}
