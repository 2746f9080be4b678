test_suites += {
  'wsi': {'sources': files('swapchain_test.cpp', 'xcb_test.cpp'), 'dependencies': [wsi_dep, dependency('xcb')]},
}
