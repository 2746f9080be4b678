built_levels = []
foreach level : cpu_levels
  built_levels += 'X(@0@)'.format(level['name'])
endforeach
configure_file(input: 'built_levels.h.in', output: 'built_levels.h', configuration: {'levels': ' '.join(built_levels)})

base_lib = static_library(
  'base',
  files(
    'cpu/cpu_level.cpp',
    'diagnostics/log.cpp',
    'diagnostics/reports.cpp',
    'diagnostics/suppressions.cpp',
    'diagnostics/trace.cpp',
    'jobs/footprint.cpp',
    'jobs/job_graph.cpp',
    'jobs/job_trace.cpp',
    'jobs/thread_pool.cpp',
    'platform/child_process.cpp',
    'platform/cpu_time.cpp',
    'platform/exit_gate.cpp',
    'platform/external_memory.cpp',
    'platform/files.cpp',
    'platform/fork_gate.cpp',
    'platform/host.cpp',
    'platform/pages.cpp',
    'platform/process.cpp',
    'platform/shared_library.cpp',
    'platform/steering.cpp',
    'platform/thread.cpp',
    'settings.cpp',
  ),
  dependencies: [tbb_dep, threads_dep],
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)
base_dep = declare_dependency(link_with: base_lib, dependencies: [threads_dep, dl_dep], include_directories: root_include)
