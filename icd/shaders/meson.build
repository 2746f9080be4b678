icd_sources += files(
  'graphics_state.cpp',
  'pipeline.cpp',
  'pipeline_cache.cpp',
  'shader_module.cpp',
  'shader_object.cpp',
  'stage.cpp',
)
