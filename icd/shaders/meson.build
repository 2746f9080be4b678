icd_sources += files(
  'extension_state.cpp',
  'graphics_state.cpp',
  'pipeline.cpp',
  'pipeline_cache.cpp',
  'shader_module.cpp',
  'shader_object.cpp',
  'stage.cpp',
)
