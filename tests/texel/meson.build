test_suites += {
  'texel': {
    'sources': files(
      'access_test.cpp',
      'codec_test.cpp',
      'compressed_test.cpp',
      'cube_test.cpp',
      'fixture.cpp',
      'layout_test.cpp',
      'robustness_test.cpp',
      'sample_test.cpp',
      'transfer_test.cpp',
      'ycbcr_test.cpp',
    ),
    'dependencies': [texel_dep],
  },
}
