test_suites += {
  'raster': {
    'sources': files(
      'canvas.cpp',
      'coverage_test.cpp',
      'extended_state_test.cpp',
      'fast_path_test.cpp',
      'fragment_test.cpp',
      'precision_test.cpp',
      'probe_shader.cpp',
      'random_scene.cpp',
      'special_value_test.cpp',
      'tessellator_test.cpp',
      'vertex_fetch_test.cpp',
    ),
    'dependencies': [raster_dep],
  },
}
