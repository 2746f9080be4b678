cmdbuf_uses = [base_dep, texel_dep, raster_dep, shader_store_dep, vulkan_headers_dep]
cmdbuf_lib = static_library(
  'cmdbuf',
  files(
    'attachment_watch.cpp',
    'execute/executor.cpp',
    'execute/generated_commands.cpp',
    'execute/label_trace.cpp',
    'execute/query_counters.cpp',
    'execute/queue_thread.cpp',
    'execute/shader_reach.cpp',
    'execute/sync_domain.cpp',
    'execute/transfer_jobs.cpp',
    'execute/watchdog.cpp',
    'inspect/capture.cpp',
    'inspect/inspector.cpp',
    'inspect/shader_printf.cpp',
    'inspect/workgroup_history.cpp',
    'record/arena.cpp',
    'record/pipeline_state.cpp',
    'record/recorder.cpp',
    'record/render_pass.cpp',
  ),
  dependencies: cmdbuf_uses,
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)
cmdbuf_dep = declare_dependency(link_with: cmdbuf_lib, dependencies: cmdbuf_uses, include_directories: root_include)
