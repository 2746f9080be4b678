built_levels = []
foreach level : cpu_levels
  built_levels += 'X(@0@)'.format(level['name'])
endforeach
configure_file(input: 'built_levels.h.in', output: 'built_levels.h', configuration: {'levels': ' '.join(built_levels)})

base_lib = static_library(
  'base',
  files(
    'cpu_level.cpp',
    'cpu_time.cpp',
    'diagnostics.cpp',
    'exit_gate.cpp',
    'fork_gate.cpp',
    'host.cpp',
    'pages.cpp',
    'reports.cpp',
    'settings.cpp',
    'thread.cpp',
    'thread_pool.cpp',
    'trace.cpp',
  ),
  dependencies: [tbb_dep, threads_dep],
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)
base_dep = declare_dependency(link_with: base_lib, dependencies: [threads_dep], include_directories: root_include)
