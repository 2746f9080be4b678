test_suites += {
  'icd': {
    'sources': driver_sources + files(
      'allocation_failure_test.cpp',
      'allocator_test.cpp',
      'descriptor_test.cpp',
      'loader_test.cpp',
      'physical_device_test.cpp',
      'resource_test.cpp',
    ),
    'dependencies': [icd_dep, dependency('x11')],
    'link_args': ['-Wl,--gc-sections'],
  },
}
