cmdbuf_uses = [base_dep, texel_dep, raster_dep, shader_dep, vulkan_headers_dep]
cmdbuf_lib = static_library(
  'cmdbuf',
  files(
    'attachment_watch.cpp',
    'executor.cpp',
    'generated_commands.cpp',
    'inspect/capture.cpp',
    'inspect/inspector.cpp',
    'inspect/shader_printf.cpp',
    'inspect/workgroup_history.cpp',
    'queue.cpp',
    'record/arena.cpp',
    'record/pipeline_state.cpp',
    'record/render_pass.cpp',
    'recorder.cpp',
    'sync/domain.cpp',
    'sync/query_pool.cpp',
    'sync/watchdog.cpp',
  ),
  dependencies: cmdbuf_uses,
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)
cmdbuf_dep = declare_dependency(link_with: cmdbuf_lib, dependencies: cmdbuf_uses, include_directories: root_include)
