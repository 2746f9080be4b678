bench_shaders = []
foreach name : [
  'full_screen.vert',
  'layer.vert',
  'many_lights.frag',
  'matrix_multiply.comp',
  'mesh.vert',
  'mesh_plain.frag',
  'mesh_textured.frag',
  'meshlet.mesh',
  'meshlet.task',
  'n_body.comp',
  'ray_marcher.frag',
  'tinted_texture.frag',
  'widget.vert',
]
  bench_shaders += embed_glsl.process('shaders' / name, extra_args: name.underscorify())
endforeach

workloads_program = executable(
  'workloads',
  files(
    'catalogue.cpp',
    'main.cpp',
    'torus.cpp',
    'workload.cpp',
    'workloads/arithmetic.cpp',
    'workloads/blended_fill.cpp',
    'workloads/demo.cpp',
    'workloads/interface.cpp',
    'workloads/matrix_multiply.cpp',
    'workloads/meshlets.cpp',
    'workloads/n_body.cpp',
    'workloads/ray_marcher.cpp',
    'workloads/startup.cpp',
    'workloads/tessellation.cpp',
    'workloads/tiny_triangles.cpp',
  ),
  bench_shaders,
  link_with: terrain_lib,
  dependencies: demo_dep,
)
