// A random valid shader, and what it must leave in its buffer. It prints itself as GLSL and evaluates itself one
// invocation at a time, with no code of the compiler's.
//
// It has nested branches, loops, switches, calls and early exits; integers of every width and floats; buffers, device
// addresses and images; subgroup operations, barriers and derivatives. Some of its values are uniform, some regular and
// some vary, so it tests the analysis too.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace tuff::test {

struct RandomShaderOptions {
  std::string stage = "comp";  // As glslang names it.
  bool has_images = false;
  bool has_special_floats = true;  // Infinities, denormals and signed zeros, which few other drivers keep.
};

// Bindings 0 and 2 are one buffer of `result_words` zeros, and binding 1 holds source_words(). With images, binding 3
// is an R32_SFLOAT texture of texture_texels(), nearest and repeating, and binding 4 an R32_UINT storage image of
// `most_invocations` by 1.
//
// One workgroup runs. Other stages run `graphics_invocations` times: for as many points or pixels of a square, or for
// patches of `patch_vertices` control invocations, or of two evaluations, which are the ends of one isoline.
struct RandomShader {
  static constexpr uint32_t most_invocations = 128;
  static constexpr uint32_t graphics_invocations = 64;
  static constexpr uint32_t patch_vertices = 32;
  static constexpr uint32_t square_size = 8;  // Of the pixels, and of the texture.
  static constexpr uint32_t source_bias_bytes = 4000;

  struct PushConstants {
    uint64_t results_address;
    uint64_t source_address;  // Less `source_bias_bytes`.
    uint32_t pushed;
  };

  static std::vector<uint32_t> source_words();
  static std::vector<float> texture_texels();

  std::string glsl;  // Without a version.
  uint32_t result_words = 0;
  std::function<std::vector<uint32_t>(uint32_t pushed, uint32_t subgroup_size)> evaluate;
};

RandomShader make_random_shader(uint32_t seed, const RandomShaderOptions& options = {});

// Empty if there are none. Otherwise it shows the first few.
std::string differences(const std::vector<uint32_t>& results, const std::vector<uint32_t>& expected);

// How many seeds a test tries: SHADER_SEEDS, if that is set.
uint32_t shader_seed_count(uint32_t usual);

}  // namespace tuff::test
