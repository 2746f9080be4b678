// Vulkan, "Render Pass Load Operations": a load happens in the first subpass that uses the attachment, and under
// multiview in the first that uses each view. A store happens in the last.
#include "cmdbuf/record/render_pass.h"

#include "tests/cmdbuf/harness.h"

namespace tuff::cmdbuf {
namespace {

constexpr AttachmentOps clear_and_drop{VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_DONT_CARE};

// The renderer's passes for a render pass over two colour attachments.
std::vector<BeginPass> lower_subpasses(const std::vector<Subpass>& subpasses, AttachmentOps ops = clear_and_drop,
                                       VkFormat format = VK_FORMAT_R8G8B8A8_UNORM) {
  static std::array<std::byte, 2> texels;
  std::array<AttachmentImage, 2> images;
  for (size_t i = 0; i < images.size(); ++i) images[i].color = {&texels[i], texel::find_format(format)};
  const base::Result<RenderPass> pass = RenderPass::create({{ops}, {ops}}, subpasses);
  REQUIRE(pass);

  Recorder recorder;
  for (uint32_t i = 0; i < subpasses.size(); ++i) {
    pass->begin_subpass(recorder, i, {images});
    recorder.end_pass();
  }
  return recorded<BeginPass>(recorder);
}

}  // namespace

TEST_CASE("an attachment is cleared at its first use and dropped only after its last", "[cmdbuf]") {
  const auto passes = lower_subpasses({{.colors = {0}}, {.colors = {1}}, {.colors = {0}}});
  REQUIRE(passes.size() == 3);
  CHECK(passes[0].pass.colors[0].load_op == VK_ATTACHMENT_LOAD_OP_CLEAR);
  CHECK(passes[0].pass.colors[0].store_op == VK_ATTACHMENT_STORE_OP_STORE);
  CHECK(passes[1].pass.colors[0].load_op == VK_ATTACHMENT_LOAD_OP_CLEAR);
  CHECK(passes[2].pass.colors[0].load_op == VK_ATTACHMENT_LOAD_OP_LOAD);
  CHECK(passes[2].pass.colors[0].store_op == VK_ATTACHMENT_STORE_OP_DONT_CARE);
}

TEST_CASE("an attachment that is read later is stored", "[cmdbuf]") {
  const auto passes = lower_subpasses({{.colors = {0}}, {.inputs = {0}, .colors = {1}}});
  REQUIRE(passes.size() == 2);
  CHECK(passes[0].pass.colors[0].store_op == VK_ATTACHMENT_STORE_OP_STORE);
}

TEST_CASE("an attachment that is read at its first use is cleared in memory beforehand", "[cmdbuf]") {
  const auto passes = lower_subpasses({{.inputs = {0}, .colors = {0}}});
  REQUIRE(passes.size() == 2);
  CHECK(passes[0].pass.colors[0].load_op == VK_ATTACHMENT_LOAD_OP_CLEAR);
  CHECK(passes[0].pass.colors[0].store_op == VK_ATTACHMENT_STORE_OP_STORE);
  CHECK(passes[1].pass.colors[0].load_op == VK_ATTACHMENT_LOAD_OP_LOAD);
}

TEST_CASE("an attachment that may alias another is stored for it", "[cmdbuf]") {
  const base::Result<RenderPass> pass =
      RenderPass::create({{.ops = clear_and_drop, .may_alias = true}}, {{.colors = {0}}});
  REQUIRE(pass);
  const std::array<AttachmentImage, 1> images{};
  Recorder recorder;
  pass->begin_subpass(recorder, 0, {images});
  CHECK(recorded<BeginPass>(recorder).at(0).pass.colors[0].store_op == VK_ATTACHMENT_STORE_OP_STORE);
}

TEST_CASE("under multiview each view is cleared once", "[cmdbuf]") {
  const auto passes = lower_subpasses({{.view_mask = 0b011, .colors = {0}}, {.view_mask = 0b110, .colors = {0}}});
  REQUIRE(passes.size() == 3);
  CHECK(passes[0].pass.colors[0].load_op == VK_ATTACHMENT_LOAD_OP_CLEAR);
  CHECK(passes[1].pass.view_mask == 0b100);
  CHECK(passes[1].pass.colors[0].load_op == VK_ATTACHMENT_LOAD_OP_CLEAR);
  CHECK(passes[2].pass.view_mask == 0b110);
  CHECK(passes[2].pass.colors[0].load_op == VK_ATTACHMENT_LOAD_OP_LOAD);
}

TEST_CASE("a resolve averages, but takes sample zero of integers, and needs no clear", "[cmdbuf]") {
  const std::vector<Subpass> subpasses = {{.colors = {0}, .color_resolves = {1}}};
  const auto averaged = lower_subpasses(subpasses);
  REQUIRE(averaged.size() == 1);
  CHECK(averaged[0].pass.colors[0].resolve_mode == VK_RESOLVE_MODE_AVERAGE_BIT);
  const auto integers = lower_subpasses(subpasses, clear_and_drop, VK_FORMAT_R8_UINT);
  CHECK(integers[0].pass.colors[0].resolve_mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT);
}

TEST_CASE("the NONE operations keep an attachment's contents", "[cmdbuf]") {
  const auto passes = lower_subpasses({{.colors = {0}}}, {VK_ATTACHMENT_LOAD_OP_NONE, VK_ATTACHMENT_STORE_OP_NONE});
  CHECK(passes[0].pass.colors[0].load_op == VK_ATTACHMENT_LOAD_OP_LOAD);
  CHECK(passes[0].pass.colors[0].store_op == VK_ATTACHMENT_STORE_OP_STORE);
}

TEST_CASE("a subpass that names a missing attachment is refused", "[cmdbuf]") {
  const base::Result<RenderPass> pass = RenderPass::create({{}}, {{.colors = {0}}, {.inputs = {4}}});
  REQUIRE_FALSE(pass);
  CHECK(pass.error().message == "subpass 1 uses attachment 4, but there are only 1");
}

}  // namespace tuff::cmdbuf
