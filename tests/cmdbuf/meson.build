test_suites += {
  'cmdbuf': {
    'sources': files(
      'attachment_watch_test.cpp',
      'executor_test.cpp',
      'query_test.cpp',
      'queue_test.cpp',
      'random_recording_test.cpp',
      'recorder_test.cpp',
      'render_pass_test.cpp',
    ),
    'dependencies': [cmdbuf_dep],
  },
}
