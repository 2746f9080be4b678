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
    'compressed/bc6h.cpp',
    'compressed/block_cache.cpp',
    'compressed/block_map.cpp',
    'compressed/etc.cpp',
    'dispatch.cpp',
    'format/features.cpp',
    'format/table.cpp',
    'image.cpp',
    'paths.cpp',
    'png.cpp',
    'sampler.cpp',
    'sparse.cpp',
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

texel_kernel_groups = {
  'surface': {
    'sources': files('kernels/blit.cpp', 'kernels/codec.cpp', 'kernels/elements.cpp', 'kernels/surface.cpp', 'kernels/table.cpp'),
    'args': [],
  },
  # These return to vector code of their own level, so clearing the registers' upper halves would only cost time.
  # Left to itself, the compiler turns their scalar loads into gather instructions, which are slower on many CPUs.
  'shader': {
    'sources': files(
      'kernels/access/load.cpp',
      'kernels/access/query.cpp',
      'kernels/access/read.cpp',
      'kernels/access/residency.cpp',
      'kernels/access/storage.cpp',
      'kernels/blocks/bc1_to_5.cpp',
      'kernels/blocks/bc7.cpp',
      'kernels/blocks/cached.cpp',
      'kernels/blocks/mapped.cpp',
      'kernels/sample/direct.cpp',
      'kernels/sample/gather.cpp',
      'kernels/sample/load_square.cpp',
      'kernels/sample/locate.cpp',
      'kernels/sample/sample.cpp',
      'kernels/sample/weigh.cpp',
      'kernels/sample/weigh_general.cpp',
      'kernels/sample/ycbcr.cpp',
    ),
    'args': cpp.get_supported_arguments('-mno-vzeroupper', '-fno-tree-slp-vectorize'),
  },
}
texel_kernel_libs = []
foreach level : cpu_levels
  foreach name, group : texel_kernel_groups
    texel_kernel_libs += static_library(
      'texel_@0@_@1@'.format(name, level['name']),
      group['sources'],
      cpp_args: [level['args'], group['args']],
      override_options: kernel_options,
      dependencies: vulkan_headers_dep,
      include_directories: root_include,
      gnu_symbol_visibility: 'inlineshidden',
    )
  endforeach
endforeach

texel_dep = declare_dependency(
  link_with: [texel_lib, texel_kernel_libs],
  dependencies: [base_dep, vulkan_headers_dep],
  include_directories: root_include,
)
