format_rows = custom_target(
  output: 'format_rows.inc',
  input: 'format/generate_table.py',
  command: [python, '@INPUT@', vk_xml, '@OUTPUT@'],
)

texel_lib = static_library(
  'texel',
  files(
    'compressed/astc.cpp',
    'compressed/astc_endpoints.cpp',
    'compressed/astc_sequence.cpp',
    'compressed/bc1_to_5.cpp',
    'compressed/bc6h.cpp',
    'compressed/bc7.cpp',
    'compressed/block_cache.cpp',
    'compressed/etc.cpp',
    'dispatch.cpp',
    'format/features.cpp',
    'format/table.cpp',
    'image.cpp',
    'sampler.cpp',
    'transfer/blit.cpp',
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
  'kernels/access/load.cpp',
  'kernels/access/query.cpp',
  'kernels/access/storage.cpp',
  'kernels/blit.cpp',
  'kernels/codec.cpp',
  'kernels/elements.cpp',
  'kernels/sample/direct_address.cpp',
  'kernels/sample/direct_filter.cpp',
  'kernels/sample/general_filter.cpp',
  'kernels/sample/sample.cpp',
  'kernels/sample/ycbcr.cpp',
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
