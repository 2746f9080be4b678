executable(
  'overheads',
  'overheads.cpp',
  embed_glsl.process('count.comp', extra_args: 'count_comp'),
  dependencies: [gfx_dep, dependency('threads')],
)
