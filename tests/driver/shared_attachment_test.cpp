// Shaders that reach an attachment by another way. Vulkan, "Render Pass Load Operations": the clear happens before any
// command that accesses the sample through the attachment or an alias.
#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr int wide_side = 192;  // The first tile is drawn before the last is cleared.

Image use_as_attachment(Gpu& gpu, Canvas& canvas, VkImageUsageFlags usage) {
  canvas.colours[0] =
      make_image(gpu, {.extent = {wide_side, wide_side, 1}, .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | usage});
  return canvas.colours[0];
}

TEST_CASE("any stage that samples a feedback loop finds the clear value", "[driver][tuff]") {
  const bool in_vertex_stage = GENERATE(false, true);
  const bool is_announced = GENERATE(false, true);
  Gpu gpu(Validation::off);
  Canvas canvas(gpu, {.size = wide_side, .clear_colour = green});
  const Image image = use_as_attachment(gpu, canvas, VK_IMAGE_USAGE_SAMPLED_BIT);
  const VkAttachmentFeedbackLoopInfoEXT loop{VK_STRUCTURE_TYPE_ATTACHMENT_FEEDBACK_LOOP_INFO_EXT, nullptr,
                                             is_announced};
  canvas.attachment_next = &loop;
  const std::string far_corner =
      "layout(binding = 0) uniform sampler2D same; vec4 far() { return texelFetch(same, ivec2(190), 0).gbra; }";
  const std::string vertex = far_corner + R"(
    layout(location = 0) in vec4 position;
    layout(location = 0) out vec4 value;
    void main() { gl_Position = position; value = far(); })";
  const std::string fragment = far_corner + "layout(location = 0) out vec4 colour; void main() { colour = far(); }";
  canvas.use(in_vertex_stage ? vertex : plain_vertex_source, in_vertex_stage ? plain_fragment_source : fragment,
             {sampled(image, make_sampler(gpu))});
  const Box box{0, 0, 8, 8};
  canvas.draw(canvas.rectangle(box, blue));
  CHECK(mismatches(canvas.picture(), [&](int x, int y) { return box.holds(x, y) ? red : green; }) == "");
}

TEST_CASE("a storage image that is also an attachment holds the clear value", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  Canvas canvas(gpu, {.size = wide_side, .clear_colour = green});
  const Image image = use_as_attachment(gpu, canvas, VK_IMAGE_USAGE_STORAGE_BIT);
  canvas.use(plain_vertex_source, R"(
    layout(binding = 0, rgba8) readonly uniform image2D same;
    layout(location = 0) out vec4 colour;
    void main() { colour = imageLoad(same, ivec2(190)).gbra; })",
             {storage(image)});
  canvas.draw(canvas.rectangle({0, 0, 8, 8}, blue));
  CHECK(canvas.picture().at(3, 3) == red);
}

TEST_CASE("a fragment that samples its own depth in a feedback loop finds what was there before it", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  Canvas canvas(gpu, {.depth_format = VK_FORMAT_D32_SFLOAT});
  const VkAttachmentFeedbackLoopInfoEXT loop{VK_STRUCTURE_TYPE_ATTACHMENT_FEEDBACK_LOOP_INFO_EXT, nullptr, VK_TRUE};
  canvas.attachment_next = &loop;
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  canvas.use(plain_vertex_source, R"(
    layout(binding = 0) uniform sampler2D depth;
    layout(location = 0) out vec4 colour;
    void main() { colour = vec4(texelFetch(depth, ivec2(gl_FragCoord.xy), 0).r, 0, 0, 1); })",
             {sampled(canvas.depth_stencil, make_sampler(gpu))});
  canvas.draw(canvas.everywhere(blue, 0.25F));
  CHECK(mismatches(canvas.picture(), red) == "");
  CHECK(read<float>(gpu, canvas.depth_stencil)[0] == 0.25F);
}

}  // namespace
}  // namespace tuff::test
