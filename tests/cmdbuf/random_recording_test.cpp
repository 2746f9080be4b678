// The shortcuts that recording takes, against models that take none.

#include "base/values/unaligned.h"
#include "cmdbuf/record/render_pass.h"
#include "tests/cmdbuf/harness.h"
#include "tests/raster/dice.h"
#include "tests/raster/guarded_bytes.h"

namespace tuff::cmdbuf {
namespace {

using test::Dice;

TEST_CASE("a shared snapshot always holds the state that was bound at its draw", "[cmdbuf][random]") {
  Recorder recorder;
  for (uint32_t seed = 0; seed < test::seed_count(); ++seed) {
    Dice dice(seed);
    recorder.reset();
    using Values = std::array<uint32_t, 4>;
    Values bound = {std::bit_cast<uint32_t>(0.0F), 0, 0, 0};
    std::vector<std::pair<raster::Draw, Values>> draws;
    for (int step = 0; step < 60; ++step) {
      // Minus zero equals zero, but is another state.
      const auto value = dice.one_of({0U, 1U, 0x80000000U});
      const uint32_t which = dice.below(5);
      if (which == 0) recorder.draw_state().blend_constants[3] = std::bit_cast<float>(value);
      if (which == 1) recorder.scissors().back().extent.width = value;
      if (which == 2) recorder.vertex_input().bindings.back().stride_bytes = value;
      if (which == 3) recorder.bindings(BindPoint::graphics).sets.back().size_bytes = value;
      if (which == 4) draws.emplace_back(recorder.prepare_draw(DrawKind::plain), bound);
      if (which < 4) bound[which] = value;
    }
    CAPTURE(seed);
    CHECK(std::ranges::all_of(draws, [](const auto& entry) {
      const auto& [draw, expected] = entry;
      return expected == Values{std::bit_cast<uint32_t>(draw.state->blend_constants[3]),
                                draw.scissors->back().extent.width, draw.vertex_input->bindings.back().stride_bytes,
                                draw.bindings->sets.back().size_bytes};
    }));
  }
}

// Attachments 0 and 1 have two samples, and 2 and 3 have one. Each has one pixel in each of two views.
class RandomRenderPass {
 public:
  explicit RandomRenderPass(uint32_t seed) : dice_(seed) {
    for (uint32_t i = 0; i < count; ++i) {
      texel::Image image({.format = VK_FORMAT_R32_UINT, .layers = views, .samples = i < 2 ? 2U : 1U});
      memory_[i] = test::GuardedBytes(image.size_bytes());
      image.bind(memory_[i].bytes().data());
      images_[i] = {.color = image.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0),
                    .clear_value = {.color = {.uint32 = {100 + i}}}};
      descriptions_.push_back({{dice_.one_of({VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_LOAD_OP_CLEAR}),
                                dice_.one_of({VK_ATTACHMENT_STORE_OP_STORE, VK_ATTACHMENT_STORE_OP_DONT_CARE})}});
    }
    subpasses_.resize(1 + dice_.below(4));
    for (Subpass& subpass : subpasses_) {
      subpass = {.view_mask = 1 + dice_.below(3), .colors = {dice_.below(count)}};
      if (subpass.colors[0] < 2 && dice_.one_in(2)) subpass.color_resolves = {2 + dice_.below(2)};
      if (dice_.one_in(3)) subpass.inputs = {dice_.below(2)};
    }
  }

  // Each subpass may write its attachment, while the model does every operation in memory as soon as it is due.
  void record(Recorder& recorder) {
    const base::Result<RenderPass> pass = RenderPass::create(descriptions_, subpasses_);
    REQUIRE(pass);
    for (uint32_t index = 0; index < subpasses_.size(); ++index) {
      pass->begin_subpass(recorder, index, {images_, {{0, 0}, {1, 1}}});
      const uint32_t written = dice_.one_in(2) ? index + 1 : 0;
      if (written != 0)
        recorder.add(ClearAttachment{{VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {.uint32 = {written}}}},
                                     {{{0, 0}, {1, 1}}, 0, 1}});
      recorder.end_pass();
      for (uint32_t view = 0; view < views; ++view) {
        if ((subpasses_[index].view_mask >> view & 1U) != 0) model(subpasses_[index], view, written);
      }
    }
  }

  void check_stored() const {
    for (uint32_t i = 0; i < count * views; ++i) {
      if (descriptions_[i / views].ops.store != VK_ATTACHMENT_STORE_OP_STORE) continue;
      CAPTURE(i);
      CHECK(base::read_unaligned<uint32_t>(images_[i / views].color.element(0, 0, i % views)) ==
            values_[i].value_or(0));
    }
  }

 private:
  static constexpr uint32_t count = 4;
  static constexpr uint32_t views = 2;

  void model(const Subpass& subpass, uint32_t view, uint32_t written) {
    const auto loaded = [&](uint32_t attachment) -> uint32_t& {
      std::optional<uint32_t>& value = values_[attachment * views + view];
      return value ? *value
                   : value.emplace(descriptions_[attachment].ops.load == VK_ATTACHMENT_LOAD_OP_CLEAR ? 100 + attachment
                                                                                                     : 0);
    };
    for (const uint32_t input : subpass.inputs) loaded(input);
    uint32_t& color = loaded(subpass.colors[0]);
    if (written != 0) color = written;
    for (const uint32_t target : subpass.color_resolves) loaded(target) = color;
  }

  Dice dice_;
  std::array<test::GuardedBytes, count> memory_;
  std::array<AttachmentImage, count> images_;
  std::vector<AttachmentDescription> descriptions_;
  std::vector<Subpass> subpasses_;
  std::array<std::optional<uint32_t>, size_t{count} * views> values_;
};

TEST_CASE("leaving out clears and stores that nothing can see changes no stored attachment", "[cmdbuf][random]") {
  TwoQueues queues;
  for (uint32_t seed = 0; seed < test::seed_count(); ++seed) {
    CAPTURE(seed);
    RandomRenderPass pass(seed);
    Recorder recorder;
    pass.record(recorder);
    queues.run(recorder);
    pass.check_stored();
  }
}

}  // namespace
}  // namespace tuff::cmdbuf
