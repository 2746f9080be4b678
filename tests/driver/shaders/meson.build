# What compiled shaders compute, as seen through the Vulkan API.
driver_shader_tests = files(
  'fragment_loop_test.cpp',
  'mesh_count_test.cpp',
  'random_shader_test.cpp',
  'stored_shader_test.cpp',
)
