resource_lib = static_library(
  'resource',
  files('address_table.cpp', 'descriptor.cpp', 'memory.cpp', 'object_table.cpp', 'set_layout.cpp', 'sparse_range.cpp'),
  dependencies: [base_dep, vulkan_headers_dep],
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)
resource_dep = declare_dependency(link_with: resource_lib, dependencies: [base_dep, vulkan_headers_dep])
