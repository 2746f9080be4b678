#include <algorithm>
#include <random>

#include "tests/cmdbuf/harness.h"

namespace tuff::cmdbuf {

TEST_CASE("arena allocations are aligned and never overlap", "[cmdbuf]") {
  std::mt19937 random(1);
  Arena arena;
  for (int round = 0; round < 3; ++round) {
    arena.rewind();
    std::vector<std::span<uint8_t>> blocks;
    for (int i = 0; i < 200; ++i) {
      blocks.push_back(arena.make_array<uint8_t>(random() % (i % 50 == 0 ? 300'000 : 500)));
      std::ranges::fill(blocks.back(), i);
    }
    for (size_t i = 0; i < blocks.size(); ++i) {
      REQUIRE(reinterpret_cast<uintptr_t>(blocks[i].data()) % Arena::alignment_bytes == 0);
      REQUIRE(static_cast<size_t>(std::ranges::count(blocks[i], i)) == blocks[i].size());
    }
  }
}

TEST_CASE("recording the same commands again takes no more memory", "[cmdbuf]") {
  Recorder recorder;
  const auto record_frame = [&] {
    recorder.reset();
    for (int i = 0; i < 2000; ++i) {
      recorder.scissors()[0].offset.x = i;
      recorder.add(Draw{recorder.prepare_draw(DrawKind::plain)});
    }
    return recorder.arena().capacity_bytes();
  };
  const size_t cold_bytes = record_frame();
  CHECK(record_frame() == cold_bytes);
  CHECK(recorded<Draw>(recorder).size() == 2000);
  recorder.release_memory();
  CHECK(recorder.arena().capacity_bytes() == 0);
}

TEST_CASE("a pipeline's rasterization stream ends with its bind, and a command's lasts", "[cmdbuf]") {
  Recorder recorder;
  const PipelineState pipeline = {{StatePart::rasterization_stream}, {}, {.rasterization_stream = 2}};
  recorder.replace_pipeline_state(&pipeline);
  CHECK(recorder.draw_state().rasterization_stream == 2);
  recorder.replace_pipeline_state(nullptr);
  CHECK(recorder.draw_state().rasterization_stream == 0);
  recorder.set_rasterization_stream(1);
  recorder.replace_pipeline_state(nullptr);
  CHECK(recorder.draw_state().rasterization_stream == 1);
}

TEST_CASE("draws share a snapshot until the state really changes", "[cmdbuf]") {
  Recorder recorder;
  recorder.draw_state().line_width = 2;
  const raster::Draw first = recorder.prepare_draw(DrawKind::plain);
  recorder.draw_state().line_width = 2;
  CHECK(recorder.prepare_draw(DrawKind::plain).state == first.state);

  recorder.draw_state().line_width = 3;
  const raster::Draw changed = recorder.prepare_draw(DrawKind::plain);
  CHECK(first.state->line_width == 2);
  CHECK(changed.state->line_width == 3);
  CHECK(changed.bindings == first.bindings);
}

TEST_CASE("a new scissor leaves the rest of the state shared", "[cmdbuf]") {
  Recorder recorder;
  recorder.scissors()[1].offset.x = 5;
  const raster::Draw first = recorder.prepare_draw(DrawKind::plain);
  recorder.scissors()[1].offset.x = 6;
  const raster::Draw second = recorder.prepare_draw(DrawKind::plain);
  CHECK(second.state == first.state);
  CHECK((*first.scissors)[1].offset.x == 5);
  CHECK((*second.scissors)[1].offset.x == 6);
}

TEST_CASE("the first recording error sticks until a reset", "[cmdbuf]") {
  Recorder recorder;
  recorder.fail({base::ErrorKind::invalid_input, "first"});
  recorder.fail({base::ErrorKind::unsupported, "second"});
  CHECK(recorder.error()->message == "first");
  recorder.reset();
  CHECK_FALSE(recorder.error());
}

TEST_CASE("a push keeps the descriptors pushed before, and leaves earlier work alone", "[cmdbuf]") {
  Recorder recorder;
  recorder.push_set(BindPoint::compute, 1, 32)[0] = std::byte{7};
  const base::SetBinding before = recorder.prepare_dispatch().bindings->sets[1];
  recorder.push_set(BindPoint::compute, 1, 32)[16] = std::byte{9};
  const base::SetBinding after = recorder.prepare_dispatch().bindings->sets[1];

  CHECK(before.base[16] == std::byte{0});
  CHECK(after.base[0] == std::byte{7});
  CHECK(after.base[16] == std::byte{9});
  CHECK(recorder.prepare_draw(DrawKind::plain).bindings->sets[1].base == nullptr);
}

TEST_CASE("a pipeline overwrites its static state and leaves its dynamic state alone", "[cmdbuf]") {
  PipelineState pipeline;
  pipeline.parts = {StatePart::stencil_ops, StatePart::stencil_reference, StatePart::vertex_input,
                    StatePart::vertex_strides};
  pipeline.parts.remove(parts_of(VK_DYNAMIC_STATE_STENCIL_REFERENCE));
  pipeline.parts.remove(parts_of(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE));
  pipeline.draw.stencil[1] = {.passOp = VK_STENCIL_OP_INVERT, .reference = 1};
  pipeline.vertex_input.bindings[3] = {.stride_bytes = 4, .per_instance = true};

  Recorder recorder;
  recorder.draw_state().stencil[1].reference = 42;
  recorder.vertex_input().bindings[3].stride_bytes = 24;
  recorder.replace_pipeline_state(&pipeline);

  const raster::Draw draw = recorder.prepare_draw(DrawKind::plain);
  CHECK(draw.state->stencil[1].passOp == VK_STENCIL_OP_INVERT);
  CHECK(draw.state->stencil[1].reference == 42);
  CHECK(draw.vertex_input->bindings[3].per_instance);
  CHECK(draw.vertex_input->bindings[3].stride_bytes == 24);
}

TEST_CASE("a barrier is recorded only inside a pass", "[cmdbuf]") {
  Recorder recorder;
  recorder.barrier();
  recorder.begin_pass({});
  recorder.barrier();
  recorder.end_pass();
  recorder.barrier();
  CHECK(recorded<PassBarrier>(recorder).size() == 1);
}

}  // namespace tuff::cmdbuf
