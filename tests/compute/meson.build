test_suites += {'compute': {'sources': files('dispatch_test.cpp'), 'dependencies': [compute_dep]}}
