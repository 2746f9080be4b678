generate_from_registry = [python, '-B', files('generate/generate.py'), vk_xml, files('supported.toml')]
icd_generated = custom_target(
  'icd_tables',
  output: [
    'entry_points.h', 'structure_types.h', 'properties.h',
    'newer_vulkan.h', 'entry_table.cpp', 'supported_tables.cpp', 'properties.cpp',
    'profile_tables.h',
    'features.md',  # A test compares docs/features.md with this copy.
  ],
  command: [generate_from_registry, '@OUTPUT@'],
  depend_files: files(
    'generate/features_page.py',
    'generate/newer.py',
    'generate/profile_tables.py',
    'generate/registry.py',
    'generate/sources.py',
    'newer.toml',
  ),
)
newer_vulkan_header = icd_generated[3]
features_page = meson.project_source_root() / 'docs/features.md'
run_target('features_page', command: [generate_from_registry, features_page])

version_parts = meson.project_version().split('.')
configure_file(
  output: 'version.h',
  configuration: {
    'TUFF_VERSION_MAJOR': version_parts[0],
    'TUFF_VERSION_MINOR': version_parts[1],
    'TUFF_VERSION_PATCH': version_parts[2],
  },
)

if not cpp.has_header('nlohmann/json.hpp')
  error('The driver needs nlohmann/json.hpp: install nlohmann-json3-dev.')
endif
profile_texts = {}
foreach name : ['minimum', 'phone', 'desktop']
  profile_texts += {name: import('fs').read('profiles' / name + '.json')}
endforeach
configure_file(input: 'profiles/built_in_profiles.h.in', output: 'built_in_profiles.h', configuration: profile_texts)

icd_sources = files(
  'allocator.cpp',
  'entry_guard.cpp',
  'extensions.cpp',
  'checked/barriers.cpp',
  'checked/recording.cpp',
  'checked/state_commands.cpp',
  'debug/device_fault.cpp',
  'debug/markers.cpp',
  'debug/messenger.cpp',
  'debug/names.cpp',
  'descriptors/descriptor_buffer.cpp',
  'descriptors/descriptor_heap.cpp',
  'descriptors/descriptor_pool.cpp',
  'descriptors/descriptor_set.cpp',
  'descriptors/descriptor_set_layout.cpp',
  'descriptors/descriptor_update_template.cpp',
  'descriptors/heap_mappings.cpp',
  'descriptors/heap_samplers.cpp',
  'descriptors/pipeline_layout.cpp',
  'objects/buffer.cpp',
  'objects/device.cpp',
  'objects/host_image_copy.cpp',
  'objects/image.cpp',
  'objects/image_view.cpp',
  'objects/instance.cpp',
  'objects/memory.cpp',
  'objects/private_data.cpp',
  'objects/queue.cpp',
  'objects/sampler.cpp',
  'objects/sparse_binding.cpp',
  'physical_device/clocks.cpp',
  'physical_device/cooperative_matrices.cpp',
  'physical_device/features.cpp',
  'physical_device/formats.cpp',
  'physical_device/limits.cpp',
  'physical_device/physical_device.cpp',
  'physical_device/sparse.cpp',
  'physical_device/stage_limits.cpp',
  'present/surface.cpp',
  'present/swapchain.cpp',
  'present/wayland_surface.cpp',
  'present/xcb_surface.cpp',
  'present/xlib_surface.cpp',
  'profiles/offer.cpp',
  'profiles/profile.cpp',
  'queries/query_commands.cpp',
  'queries/query_pool.cpp',
)
subdir('sync')
subdir('shaders')
subdir('commands')
subdir('ray')

icd_dependencies = [wsi_dep, check_dep, cmdbuf_dep, raster_dep, shader_store_dep, resource_dep, texel_dep, base_dep]
icd_lib = static_library(
  'icd',
  icd_sources,
  icd_generated,
  dependencies: icd_dependencies,
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)
icd_dep = declare_dependency(
  link_with: icd_lib,
  sources: [icd_generated[0], icd_generated[1], icd_generated[2], icd_generated[3]],
  dependencies: icd_dependencies,
)

# The driver is a guest: it exports the loader interface alone and binds to its own copies of LLVM and the C++ library,
# whatever the host carries. It stays mapped after dlclose, because a thread's destructors may run later.
driver_sources = files('loader.cpp', 'no_static_destructors.cpp')  # Nothing in an archive is exported.
driver_exports = files('exports.map')
driver_link_args = [
  '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  '-Wl,--exclude-libs=ALL',
  '-Wl,-Bsymbolic',
  '-Wl,--gc-sections',
  '-Wl,-z,nodelete',
  '-Wl,--wrap=__cxa_atexit',
] + cpp.get_supported_link_arguments('-Wl,-z,pack-relative-relocs', '-static-libstdc++')
# LLVM's static constructors then share a few pages, as other linkers arrange by themselves.
if cpp.get_linker_id() == 'ld.lld'
  driver_link_args += '-Wl,-z,keep-text-section-prefix'
endif
