// Extensions that change assembly and depth.
#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

TEST_CASE("a depth bias counts in the unit that is asked for", "[driver][tuff]") {
  VkPhysicalDeviceDepthBiasControlFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_BIAS_CONTROL_FEATURES_EXT};
  Gpu gpu({"VK_EXT_depth_bias_control"}, &features);
  Canvas canvas(gpu, {.size = 1, .depth_format = VK_FORMAT_D32_SFLOAT});
  canvas.state.depth_test = VK_COMPARE_OP_ALWAYS;
  const auto biased = [&](VkDepthBiasRepresentationEXT unit, float factor) {
    VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red, 0.125F));
    const VkDepthBiasRepresentationInfoEXT representation{VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT, nullptr,
                                                          unit, VK_TRUE};
    const VkDepthBiasInfoEXT info{VK_STRUCTURE_TYPE_DEPTH_BIAS_INFO_EXT, &representation, factor};
    vkCmdSetDepthBiasEnable(commands, VK_TRUE);
    vkCmdSetDepthBias2EXT(commands, &info);
    vkCmdDraw(commands, 6, 1, 0, 0);
    canvas.end();
    return read<float>(gpu, canvas.depth_stencil)[0] - 0.125F;
  };
  CHECK(biased(VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT, 0.25F) == 0.25F);
  // "Depth Bias Computation": r is 2^(e - 23) for a float, and 2^-24 when it is forced to be fixed-point.
  CHECK(biased(VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT, 0x1p20F) == 0x1p-6F);
  CHECK(biased(VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT, 0x1p20F) == 0x1p-4F);
}

TEST_CASE("an unrestricted depth range reaches a float attachment", "[driver]") {
  Gpu gpu({"VK_EXT_depth_range_unrestricted"});
  Canvas canvas(gpu, {.size = 1, .depth_format = VK_FORMAT_D32_SFLOAT});
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  canvas.state.viewport.minDepth = -4;
  canvas.state.viewport.maxDepth = 4;
  canvas.draw(canvas.everywhere(red, 0.25F));
  canvas.end();
  CHECK(read<float>(gpu, canvas.depth_stencil) == std::vector{-2.0F});
}

TEST_CASE("a restart in a list drops the unfinished primitive", "[driver]") {
  VkPhysicalDevicePrimitiveTopologyListRestartFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVE_TOPOLOGY_LIST_RESTART_FEATURES_EXT};
  Gpu gpu({"VK_EXT_primitive_topology_list_restart"}, &features);
  Canvas canvas(gpu);
  canvas.state.primitive_restart = true;
  const Buffer indices = make_buffer(gpu, Words{5, 1, ~0U, 0, 1, 2, 4, ~0U, 3, 4, 5});
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red));
  vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
  vkCmdDrawIndexed(commands, 11, 1, 0, 0, 0);
  CHECK(mismatches(canvas.picture(), red) == "");
}

}  // namespace
}  // namespace tuff::test
