# Linked in, so that the driver needs no Boost at run time.
boost_context_dep = cpp.find_library('boost_context', static: true, has_headers: 'boost/context/fiber.hpp')

compute_lib = static_library(
  'compute',
  files('dispatcher.cpp', 'workgroup.cpp'),
  dependencies: boost_context_dep,
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)
compute_dep = declare_dependency(link_with: compute_lib, dependencies: base_dep)
