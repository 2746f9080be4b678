// A command that would reach outside its resources fails its command buffer, which can then be reset and used again.
#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

VkResult result_of_recording(Gpu& gpu, const std::function<void(VkCommandBuffer)>& record) {
  VkCommandBuffer commands = gpu.allocate_commands();
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  succeed(vkBeginCommandBuffer(commands, &begin));
  record(commands);
  const VkResult result = vkEndCommandBuffer(commands);
  succeed(vkBeginCommandBuffer(commands, &begin));
  CHECK(vkEndCommandBuffer(commands) == VK_SUCCESS);
  return result;
}

TEST_CASE("commands may reach the last byte of what they name, and no further", "[driver][tuff]") {
  const uint32_t excess = GENERATE(0, 4);
  const VkResult expected = excess == 0 ? VK_SUCCESS : VK_ERROR_UNKNOWN;
  Gpu gpu(Validation::off);
  const Buffer buffer = make_buffer(gpu, 104);
  const Image image = make_image(gpu, {.extent = {2, 3, 1}, .layers = 2, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  const Bindings bindings = make_bindings(gpu);

  CHECK(result_of_recording(gpu, [&](VkCommandBuffer commands) {
          vkCmdFillBuffer(commands, buffer.handle, 100 + excess, 4, 0);
        }) == expected);
  CHECK(result_of_recording(gpu, [&](VkCommandBuffer commands) { push(commands, bindings, 1U, 252 + excess); }) ==
        expected);
  // Rows of four texels and layers of four rows: the last texel is number 4 * (4 + 2) + 1, which ends at byte 104.
  const VkBufferImageCopy region{excess, 4, 4, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 2}, {}, {2, 3, 1}};
  CHECK(result_of_recording(gpu, [&](VkCommandBuffer commands) {
          vkCmdCopyImageToBuffer(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, buffer.handle, 1, &region);
        }) == expected);
}

TEST_CASE("a draw outside a pass and a dispatch without a shader are errors", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  Canvas canvas(gpu);
  CHECK(result_of_recording(gpu, [&](VkCommandBuffer commands) {
          canvas.bind_all(commands, canvas.everywhere(red));
          vkCmdDraw(commands, 6, 1, 0, 0);
        }) == VK_ERROR_UNKNOWN);
  CHECK(result_of_recording(gpu, [](VkCommandBuffer commands) { vkCmdDispatch(commands, 1, 1, 1); }) ==
        VK_ERROR_UNKNOWN);
}

}  // namespace
}  // namespace tuff::test
