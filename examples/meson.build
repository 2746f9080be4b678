foreach header, package : {
  'glm/vec2.hpp': 'libglm-dev',
  'nlohmann/json.hpp': 'nlohmann-json3-dev',
  'tiny_gltf.h': 'libtinygltf-dev',
}
  if not cpp.has_header(header)
    error('The examples need ' + header + ': install ' + package + ', or configure with -Dexamples=false.')
  endif
endforeach

triangle_sources = [
  files('triangle/triangle.cpp'),
  embed_glsl.process('triangle/triangle.vert', extra_args: 'triangle_vert'),
  embed_glsl.process('triangle/triangle.frag', extra_args: 'triangle_frag'),
]
triangle_program = executable('triangle', triangle_sources, dependencies: gfx_dep)

small_shaders = {}
foreach folder, names : {
  'tessellation': ['terrain.vert', 'terrain.tesc', 'terrain.tese', 'terrain.frag'],
  'mesh_shading': ['knot.task', 'knot.mesh', 'knot.frag'],
  'shading_rate': ['rings.vert', 'rings.frag'],
}
  embedded = []
  foreach name : names
    embedded += embed_glsl.process(folder / name, extra_args: name.underscorify())
  endforeach
  small_shaders += {folder: embedded}
endforeach

# The benchmark draws the terrain too.
terrain_lib = static_library('terrain', 'tessellation/terrain.cpp', small_shaders['tessellation'], dependencies: gfx_dep)
executable('tessellation', 'tessellation/main.cpp', link_with: terrain_lib, dependencies: gfx_dep)
executable('mesh_shading', 'mesh_shading/main.cpp', small_shaders['mesh_shading'], dependencies: gfx_dep)
executable('shading_rate', 'shading_rate/main.cpp', small_shaders['shading_rate'], dependencies: gfx_dep)
executable('shader_binaries', 'shader_binaries/main.cpp', small_shaders['shading_rate'], dependencies: gfx_dep)

demo_shaders = []
foreach name : [
  'cutout_shadow.frag',
  'finish.comp',
  'glow.comp',
  'highlights.comp',
  'masked.frag',
  'rock.frag',
  'sea.frag',
  'sea.vert',
  'shadow.vert',
  'sky.frag',
  'sky.vert',
  'smoke.frag',
  'solid.frag',
  'surface.vert',
]
  demo_shaders += embed_glsl.process('demo/shaders' / name, extra_args: name.underscorify())
endforeach

# The scene and its renderer, which the benchmark draws too.
demo_lib = static_library(
  'demo',
  files('demo/coast/coast.cpp', 'demo/coast/columns.cpp', 'demo/post_process.cpp', 'demo/renderer.cpp', 'demo/views.cpp'),
  demo_shaders,
  include_directories: root_include,
  dependencies: vulkan_headers_dep,
)
demo_dep = declare_dependency(link_with: demo_lib, dependencies: gfx_dep)

# Optimising the library would take longer than it ever saves.
tiny_gltf_lib = static_library(
  'tiny_gltf',
  'demo/model/tiny_gltf.cpp',
  dependencies: stb_dep,
  override_options: ['optimization=0', 'warning_level=0', 'werror=false'],
)

demo_model_lib = static_library(
  'demo_model',
  files(
    'demo/model/gltf_file.cpp',
    'demo/model/materials.cpp',
    'demo/model/model.cpp',
    'demo/model/nodes.cpp',
    'demo/model/primitive.cpp',
  ),
  link_with: tiny_gltf_lib,
  dependencies: [demo_dep, stb_dep],
)
demo_model_dep = declare_dependency(link_with: demo_model_lib, dependencies: demo_dep)

demo_program = executable('demo', 'demo/main.cpp', dependencies: demo_model_dep)

path_tracer_shaders = []
foreach name : ['camera.rgen', 'cutout.rahit', 'material.rchit', 'rock.rchit', 'sky.rmiss', 'sun.rmiss', 'water.rchit']
  path_tracer_shaders += embed_glsl.process('path_tracer/shaders' / name, extra_args: name.underscorify())
endforeach

# The benchmark of rays runs it too.
path_tracer_lib = static_library(
  'path_tracer',
  files('path_tracer/ray_device.cpp', 'path_tracer/structure.cpp', 'path_tracer/tracer.cpp'),
  path_tracer_shaders,
  dependencies: gfx_dep,
)
path_tracer_dep = declare_dependency(link_with: path_tracer_lib, dependencies: demo_dep)
executable('path_tracer', 'path_tracer/main.cpp', dependencies: [path_tracer_dep, demo_model_dep])
