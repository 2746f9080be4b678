# The manifest at the root names build/. This one names whichever build folder is in use.
configure_file(input: 'icd.json.in', output: 'icd.json', configuration: {'build': meson.project_build_root()})

driver_harness_lib = static_library(
  'driver_harness',
  'harness/canvas.cpp',
  'harness/draw_state.cpp',
  'harness/gpu.cpp',
  'harness/loader.cpp',
  'harness/picture.cpp',
  'harness/resources.cpp',
  'harness/shaders.cpp',
  cpp_args: [
    '-DTUFF_MANIFEST="@0@"'.format(meson.current_build_dir() / 'icd.json'),
    '-DTUFF_TOOLS="@0@"'.format(tools_prefix),
  ],
  dependencies: [vulkan_headers_dep, test_support_dep],
  override_options: ['optimization=0'],
)

subdir('shaders')

test_suites += {
  'driver': {
    'sources': driver_shader_tests + files(
      'blend_test.cpp',
      'command_buffer_test.cpp',
      'command_extension_test.cpp',
      'compute_test.cpp',
      'depth_stencil_test.cpp',
      'device_test.cpp',
      'draw_test.cpp',
      'extensions/memory_test.cpp',
      'extensions/raster_test.cpp',
      'extensions/sampling_test.cpp',
      'extensions/shading_test.cpp',
      'format_test.cpp',
      'generated_commands_test.cpp',
      'large_primitive_test.cpp',
      'multisample_test.cpp',
      'pipeline_cache_test.cpp',
      'pipeline_library_test.cpp',
      'pipeline_test.cpp',
      'rasterization_test.cpp',
      'recording_error_test.cpp',
      'released_formats_test.cpp',
      'robustness_test.cpp',
      'scenarios/checked_test.cpp',
      'scenarios/endurance_test.cpp',
      'scenarios/host_test.cpp',
      'scenarios/timeout_test.cpp',
      'scenarios/trace_test.cpp',
      'shader_binding_test.cpp',
      'shader_creation_test.cpp',
      'shader_object_test.cpp',
      'shared_attachment_test.cpp',
      'stages/coarse_shading_test.cpp',
      'stages/geometry_test.cpp',
      'stages/mesh_test.cpp',
      'stages/tessellation_test.cpp',
      'stages/transform_feedback_test.cpp',
      'stale_state_test.cpp',
      'swapchain_test.cpp',
      'synchronization_test.cpp',
      'texture_test.cpp',
      'transfer_test.cpp',
    ),
    'cpp_args': ['-DTUFF_RELEASED_FOLDER="@0@"'.format(meson.current_source_dir() / 'released')],
    'dependencies': [vulkan_headers_dep, dl_dep],
    'link_with': driver_harness_lib,
    # See harness/loader.cpp.
    'link_args': ['-static-libstdc++', '-static-libgcc'],
  },
}
