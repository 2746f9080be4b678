test_suites += {
  'raster': {
    'sources': files(
      'canvas.cpp',
      'coverage_test.cpp',
      'dispatch_test.cpp',
      'extended_state_test.cpp',
      'fragment_test.cpp',
      'tessellator_test.cpp',
    ),
    'dependencies': [raster_dep],
  },
}
