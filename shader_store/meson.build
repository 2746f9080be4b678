if not cpp.has_header('xxhash.h')
  error('Tuff needs the header of xxHash (Debian: libxxhash-dev).')
endif

shader_store_lib = static_library(
  'shader_store',
  files(
    'background_compiler.cpp',
    'code_memory.cpp',
    'disk_cache.cpp',
    'memory_cache.cpp',
    'perf_map.cpp',
    'record.cpp',
    'shader.cpp',
  ),
  dependencies: base_dep,
  include_directories: root_include,
  gnu_symbol_visibility: 'inlineshidden',
)
shader_store_dep = declare_dependency(link_with: shader_store_lib, dependencies: [spirv_jit_dep, base_dep])
