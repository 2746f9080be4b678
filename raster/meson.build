# Only Boost.Context's context switch is used, and it is linked in so that the driver needs no Boost at run time.
boost_context_dep = cpp.find_library('boost_context', static: true, has_headers: 'boost/context/detail/fcontext.hpp')

raster_lib = static_library(
  'raster',
  files(
    'binning/bins.cpp',
    'compute/dispatcher.cpp',
    'compute/workgroup.cpp',
    'geometry/assemble.cpp',
    'geometry/clip.cpp',
    'geometry/reframe.cpp',
    'geometry/strips.cpp',
    'geometry/viewport.cpp',
    'plan/color_target.cpp',
    'plan/fast_paths.cpp',
    'plan/fragment_plan.cpp',
    'plan/framebuffer.cpp',
    'plan/linkage.cpp',
    'plan/shading_rate.cpp',
    'plan/stage_links.cpp',
    'renderer.cpp',
    'segment_builder.cpp',
    'stages/amplifier.cpp',
    'stages/feedback.cpp',
    'stages/tessellator.cpp',
  ),
  dependencies: [vulkan_headers_dep, boost_context_dep],
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)

raster_kernel_sources = files(
  'geometry/keep_vertices.cpp',
  'geometry/primitives.cpp',
  'geometry/run_batch.cpp',
  'geometry/setup.cpp',
  'geometry/shade_vertices.cpp',
  'geometry/shapes.cpp',
  'geometry/vertex_fetch.cpp',
  'stages/geometry_shader.cpp',
  'stages/mesh.cpp',
  'stages/tessellation.cpp',
  'tile/blend_advanced.cpp',
  'tile/blend_equation.cpp',
  'tile/block_list.cpp',
  'tile/block_tests.cpp',
  'tile/coarse_fragments.cpp',
  'tile/depth_stencil.cpp',
  'tile/interpolate.cpp',
  'tile/line_effects.cpp',
  'tile/load_store.cpp',
  'tile/packer.cpp',
  'tile/rasterise.cpp',
  'tile/rasterise_centres.cpp',
  'tile/rasterise_samples.cpp',
  'tile/run_tile.cpp',
  'tile/shade.cpp',
  'tile/visibility.cpp',
  'tile/write_any_format.cpp',
  'tile/write_floats.cpp',
  'tile/write_integers.cpp',
  'tile/write_normalised.cpp',
)
raster_kernel_libs = []
foreach level : cpu_levels
  raster_kernel_libs += static_library(
    'raster_' + level['name'],
    raster_kernel_sources,
    cpp_args: level['args'],
    dependencies: vulkan_headers_dep,
    include_directories: root_include,
    gnu_symbol_visibility: 'inlineshidden',
  )
endforeach

raster_dep = declare_dependency(
  link_with: [raster_lib, raster_kernel_libs],
  dependencies: [base_dep, texel_dep, vulkan_headers_dep],
)
