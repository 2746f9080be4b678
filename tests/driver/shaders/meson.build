# What compiled shaders compute, as seen through the Vulkan API.
driver_shader_tests = files(
  'random_shader_test.cpp',
  'stored_shader_test.cpp',
)
