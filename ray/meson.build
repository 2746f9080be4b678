ray_lib = static_library(
  'ray',
  files(
    'builder/build.cpp',
    'builder/fit.cpp',
    'builder/geometry.cpp',
    'builder/hierarchy.cpp',
    'builder/instances.cpp',
    'builder/split.cpp',
    'copy.cpp',
    'dispatch.cpp',
    'faults.cpp',
    'pipeline/binding_table.cpp',
    'pipeline/launch.cpp',
    'pipeline/scheduler.cpp',
    'pipeline/shader_calls.cpp',
    'registry.cpp',
  ),
  dependencies: [base_dep, vulkan_headers_dep, boost_context_dep],
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)

ray_kernel_libs = []
foreach level : cpu_levels
  ray_kernel_libs += static_library(
    'ray_' + level['name'],
    files(
      'kernels/batch.cpp',
      'kernels/packet_leaf.cpp',
      'kernels/packets.cpp',
      'kernels/planes.cpp',
      'kernels/single_rays.cpp',
      'kernels/traversal.cpp',
    ),
    cpp_args: level['args'],
    override_options: kernel_options,
    include_directories: root_include,
    gnu_symbol_visibility: 'inlineshidden',
  )
endforeach

ray_dep = declare_dependency(link_with: [ray_lib, ray_kernel_libs], dependencies: [compute_dep, texel_dep])
