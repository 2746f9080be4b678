test_suites += {
  'ray': {
    'sources': files('build_test.cpp', 'damage_test.cpp', 'random_scene.cpp', 'traversal_test.cpp', 'world.cpp'),
    'cpp_args': ['-DTUFF_STORED_FOLDER="@0@"'.format(meson.current_source_dir() / 'stored')],
    'dependencies': [ray_dep],
    'optimization': '1',
  },
}
