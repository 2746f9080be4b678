// process/test_trace.py runs this with TUFF_TRACE, and reads the trace.
#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

TEST_CASE("labels and names change no picture", "[driver][labelled]") {
  Gpu gpu(Validation::off);
  Canvas canvas(gpu, {.size = 256});
  gpu.name(VK_OBJECT_TYPE_SHADER_EXT, canvas.fragment_shader, "plain\nred");
  VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "on the queue"};
  vkQueueInsertDebugUtilsLabelEXT(gpu.queue, &label);
  label.pLabelName = "\"},\\ \xC3\xA9 \xFF";
  vkCmdBeginDebugUtilsLabelEXT(gpu.commands(), &label);
  canvas.draw(canvas.everywhere(red));
  canvas.end();
  vkCmdEndDebugUtilsLabelEXT(gpu.commands());
  CHECK(mismatches(canvas.picture(), red) == "");
}

}  // namespace
}  // namespace tuff::test
