if get_option('examples')
  test_suites += {'examples': {'sources': files('model_test.cpp'), 'dependencies': [demo_model_dep]}}
endif
