// Random shaders through the Vulkan API, so that another driver can vouch for the scalar evaluation too.
#include "tests/support/random_shader.h"

#include <algorithm>
#include <cstdlib>

#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr const char* random_shader_extensions = R"(
  #extension GL_KHR_shader_subgroup_arithmetic : require
  #extension GL_KHR_shader_subgroup_ballot : require
  #extension GL_KHR_shader_subgroup_vote : require
  #extension GL_EXT_maximal_reconvergence : require
)";

void check_random_shader(Gpu& gpu, uint32_t seed) {
  VkPhysicalDeviceSubgroupProperties subgroups{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &subgroups};
  vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);

  const RandomShader shader(seed);
  std::string source = random_shader_extensions + shader.glsl();
  source.insert(source.find('{', source.find("void main")), "[[maximally_reconverges]] ");
  INFO("seed " << seed << ":\n" << source);

  const Buffer results = make_buffer(gpu, RandomShader::invocations * sizeof(RandomShader::Variables));
  const Bindings bindings = make_bindings(gpu, {storage(results)});
  bind_compute(gpu.commands(), make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, source, bindings), bindings);
  push(gpu.commands(), bindings, seed);
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  CHECK(read<RandomShader::Variables>(gpu, results) == shader.evaluate(seed, subgroups.subgroupSize));
}

TEST_CASE("random shaders give what a scalar evaluation gives", "[driver]") {
  const char* const asked = std::getenv("SHADER_SEEDS");
  const uint32_t count = asked != nullptr ? std::stoul(asked) : 24;
  // A device keeps all that is made on it, and some drivers take longer over a new one than over a shader.
  constexpr uint32_t seeds_per_device = 100;
  for (uint32_t first = 0; first < count; first += seeds_per_device) {
    VkPhysicalDeviceShaderMaximalReconvergenceFeaturesKHR features{
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_MAXIMAL_RECONVERGENCE_FEATURES_KHR};
    Gpu gpu({"VK_KHR_shader_maximal_reconvergence"}, &features, Validation::off);
    // Other seeds than those of the compiler's own test.
    for (uint32_t index = first; index < std::min(first + seeds_per_device, count); ++index)
      check_random_shader(gpu, 1'000'000 + index);
  }
}

}  // namespace
}  // namespace tuff::test
