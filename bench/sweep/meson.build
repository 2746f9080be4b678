# Each shader is compiled once for each of its variants, as <shader>_<variant>.h.
sweep_shaders = []
foreach shader : [
  ['grid.vert', 'GRID_', ['displaced', 'instanced', 'plain', 'pulled', 'skinned']],
  ['kernel.comp', 'KERNEL_', ['atomics', 'bits', 'convolution', 'division', 'doubles', 'escape', 'functions', 'int64',
                              'int64_remainder', 'local_sort', 'matrices', 'noise', 'packing', 'reduction', 'rows',
                              'search', 'shared_sort', 'structs', 'subgroups', 'switch', 'transpose']],
  ['sampling.frag', 'READ_', ['array', 'cube', 'cube_lod', 'fetch', 'gather', 'gradient', 'integer', 'line', 'lod',
                              'offset', 'plain', 'shadow', 'shadow_array', 'shadow_cube', 'shadow_gather', 'volume']],
  ['shading.frag', 'SHADE_', ['cutout', 'eight', 'plain', 'quarters']],
  ['shapes.vert', 'SHAPE_', ['clipped', 'plain', 'varyings']],
  ['storage.comp', 'FORMAT=', ['r32f', 'rgba16f', 'rgba32f', 'rgba8']],
  ['surface.frag', 'SURFACE_', ['bindless', 'centroid', 'depth', 'derivatives', 'facing', 'foliage', 'linear', 'lists',
                                'local_array', 'march', 'per_sample', 'sprite', 'table', 'varyings']],
]
  foreach variant : shader[2]
    name = shader[0].split('.')[0] + '_' + variant
    sweep_shaders += custom_target(
      input: shader[0],
      output: name + '.h',
      command: [glslang, '--quiet', '-V', '--target-env', 'vulkan1.3', '-D' + shader[1] + variant, '--vn', name,
                '-o', '@OUTPUT@', '@INPUT@'],
    )
  endforeach
endforeach

executable(
  'sweep',
  files('blending.cpp', 'kernels.cpp', 'main.cpp', 'patterns.cpp', 'sampling.cpp', 'shapes.cpp', 'storage.cpp',
        'transfers.cpp', 'vertices.cpp'),
  sweep_shaders,
  embed_glsl.process('../shaders/screen.vert', extra_args: 'screen_vert'),
  link_with: bench_scenery_lib,
  dependencies: gfx_dep,
)
