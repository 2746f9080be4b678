format_rows = custom_target(
  output: 'format_rows.inc',
  input: 'format/generate_table.py',
  command: [python, '@INPUT@', vk_xml, '@OUTPUT@'],
)

texel_lib = static_library(
  'texel',
  files(
    'dispatch.cpp',
    'format/features.cpp',
    'format/table.cpp',
    'image.cpp',
    'sampler.cpp',
    'transfer/clear.cpp',
    'transfer/copy.cpp',
    'transfer/resolve.cpp',
    'view.cpp',
  ),
  format_rows,
  dependencies: [base_dep, vulkan_headers_dep],
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)

texel_kernel_sources = files(
  'kernels/codec.cpp',
  'kernels/elements.cpp',
  'kernels/surface.cpp',
  'kernels/table.cpp',
)
texel_kernel_libs = []
foreach level : cpu_levels
  texel_kernel_libs += static_library(
    'texel_' + level['name'],
    texel_kernel_sources,
    cpp_args: level['args'],
    dependencies: vulkan_headers_dep,
    include_directories: root_include,
    gnu_symbol_visibility: 'inlineshidden',
  )
endforeach

texel_dep = declare_dependency(
  link_with: [texel_lib, texel_kernel_libs],
  dependencies: [base_dep, vulkan_headers_dep],
  include_directories: root_include,
)
