icd_sources += files(
  'acceleration_structure.cpp',
  'build_commands.cpp',
  'copy_commands.cpp',
  'deferred_operation.cpp',
  'ray_pipeline.cpp',
  'trace_commands.cpp',
)
