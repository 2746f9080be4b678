ray_bench_lib = static_library('ray_bench', 'main.cpp', 'scenes.cpp', dependencies: demo_dep)
executable(
  'rays_vulkan',
  'vulkan_tracer.cpp',
  embed_glsl.process('trace.comp', extra_args: 'trace_comp'),
  link_with: ray_bench_lib,
  dependencies: path_tracer_dep,
)

# A program of its own, because conda-forge's Embree brings its own oneTBB and C++ runtime into the process.
embree_prefix = tools_root / 'embree'
embree_headers = declare_dependency(compile_args: ['-isystem', embree_prefix / 'include'])
embree = cpp.find_library('embree4', dirs: embree_prefix / 'lib', required: false)
if embree.found() and cpp.has_header('embree4/rtcore.h', dependencies: embree_headers)
  executable(
    'rays_embree',
    'embree_tracer.cpp',
    link_with: ray_bench_lib,
    link_args: '-Wl,--allow-shlib-undefined',
    build_rpath: embree_prefix / 'lib',
    dependencies: [demo_dep, embree, embree_headers, threads_dep],
  )
endif
