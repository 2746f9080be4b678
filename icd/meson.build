generate_from_registry = [python, '-B', files('generate/generate.py'), vk_xml, files('supported.toml')]
icd_generated = custom_target(
  'icd_tables',
  output: [
    'entry_points.h', 'structure_types.h', 'properties.h', 'entry_table.cpp', 'supported_tables.cpp', 'properties.cpp',
  ],
  command: [generate_from_registry, '@OUTPUT@'],
  depend_files: files('generate/registry.py', 'generate/sources.py'),
)
features_page = meson.project_source_root() / 'docs/features.md'
run_target('features_page', command: [generate_from_registry, features_page])

icd_sources = files('allocator.cpp', 'entry_guard.cpp')
foreach folder : ['sync', 'shaders', 'commands']
  if import('fs').exists(folder / 'meson.build')
    subdir(folder)
  endif
endforeach

icd_lib = static_library(
  'icd',
  icd_sources,
  icd_generated,
  dependencies: [base_dep, vulkan_headers_dep],
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)
