bench_shaders = []
foreach name : [
  'deferred_lights.frag',
  'full_screen.vert',
  'histogram.comp',
  'layer.vert',
  'long_2000.frag',
  'long_20000.frag',
  'many_lights.frag',
  'material.frag',
  'matrix_floats.comp',
  'matrix_halves.comp',
  'matrix_multiply.comp',
  'matrix_registers.comp',
  'mesh.vert',
  'mesh_plain.frag',
  'mesh_textured.frag',
  'meshlet.mesh',
  'meshlet.task',
  'n_body.comp',
  'particle.vert',
  'post_add.frag',
  'post_blur.frag',
  'post_shrink.frag',
  'post_tone.frag',
  'ray_marcher.frag',
  'scan.comp',
  'screen.vert',
  'show.frag',
  'street_cutout.frag',
  'street_masked.frag',
  'street_opaque.frag',
  'tinted_texture.frag',
  'widget.vert',
  'yard.vert',
  'yard_layered.frag',
  'yard_lit.frag',
  'yard_physical.frag',
  'yard_surfaces.frag',
]
  bench_shaders += embed_glsl.process('shaders' / name, extra_args: name.underscorify())
endforeach

# The peak rate is of fused multiply-adds. The workloads must not fuse, or their scenes would differ between CPUs.
machine_limits_lib = static_library(
  'machine_limits',
  'machine_limits.cpp',
  cpp_args: ['-ffp-contract=fast'],
  dependencies: demo_dep,
)

# What the workloads and the sweep share.
bench_scenery_lib = static_library(
  'bench_scenery',
  files('screen_pass.cpp', 'textures.cpp', 'workload.cpp'),
  embed_glsl.process('shaders/screen.vert', extra_args: 'screen_vert'),
  embed_glsl.process('shaders/show.frag', extra_args: 'show_frag'),
  dependencies: gfx_dep,
)

workloads_program = executable(
  'workloads',
  files(
    'catalogue.cpp',
    'main.cpp',
    'mesh.cpp',
    'yard.cpp',
    'workloads/arithmetic.cpp',
    'workloads/blended_fill.cpp',
    'workloads/deferred.cpp',
    'workloads/demo.cpp',
    'workloads/integer_arrays.cpp',
    'workloads/interface.cpp',
    'workloads/lit_scenes.cpp',
    'workloads/matrix_multiply.cpp',
    'workloads/meshlets.cpp',
    'workloads/n_body.cpp',
    'workloads/new_shaders.cpp',
    'workloads/particles.cpp',
    'workloads/post_processing.cpp',
    'workloads/ray_marcher.cpp',
    'workloads/small_jobs.cpp',
    'workloads/startup.cpp',
    'workloads/street.cpp',
    'workloads/tessellation.cpp',
    'workloads/tiny_triangles.cpp',
    'workloads/transfers.cpp',
  ),
  bench_shaders,
  link_with: [bench_scenery_lib, machine_limits_lib, terrain_lib],
  dependencies: [demo_dep, dependency('threads')],
)

subdir('sweep')
subdir('threads')
