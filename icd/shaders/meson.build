icd_sources += files(
  'extension_state.cpp',
  'graphics_state.cpp',
  'pipeline.cpp',
  'pipeline_binary.cpp',
  'pipeline_cache.cpp',
  'pipeline_executable.cpp',
  'pipeline_plan.cpp',
  'shader_module.cpp',
  'shader_object.cpp',
  'stage.cpp',
)
