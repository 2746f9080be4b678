// The shaders here are plain functions with the shader ABI, and statistics queries count what ran.
#include "cmdbuf/execute/executor.h"

#include "tests/cmdbuf/harness.h"

namespace tuff::cmdbuf {
namespace {

const base::Program idle_compute{[](base::Invocation*) {}, {.stage = base::Stage::compute}};
const base::Program idle_vertex{[](base::Invocation*) {}, {.stage = base::Stage::vertex}};

class CountedWork {
 public:
  CountedWork() { recorder.add(BeginQuery{&pool_, 0}); }

  const raster::Statistics& run() {
    recorder.add(EndQuery{&pool_, 0});
    TwoQueues().run(recorder);
    return pool_[0].statistics;
  }

  Recorder recorder;

 private:
  QueryCounters pool_{VK_QUERY_TYPE_PIPELINE_STATISTICS, 1, 0};
};

void add_workgroups(Recorder& recorder, uint32_t count, const std::byte* indirect_count = nullptr) {
  recorder.add(Dispatch{{&idle_compute, recorder.prepare_dispatch().bindings, {}, {count, 1, 1}, indirect_count}});
}

}  // namespace

TEST_CASE("an indirect dispatch reads its count when it runs", "[cmdbuf]") {
  const auto [written, expected] =
      GENERATE(std::pair{3U, 27U}, std::pair{0U, 0U}, std::pair{compute::max_workgroup_counts[1] + 1, 0U});
  std::array<uint32_t, 3> count{1, 1, 1};
  CountedWork work;
  work.recorder.add(FillMemory{bytes_of(count), sizeof(count), written});
  add_workgroups(work.recorder, 0, bytes_of(count));
  CHECK(work.run().compute_invocations == expected);
}

TEST_CASE("indirect draws stop at the count, at its maximum and at the end of the buffer", "[cmdbuf]") {
  const auto [count, max_count, vertices] =
      GENERATE(std::tuple{1U, 9U, 3U}, std::tuple{9U, 2U, 3U + 12U}, std::tuple{~0U, ~0U, 3U + 12U + 30U});
  std::array<VkDrawIndirectCommand, 3> arguments{{{3, 1, 0, 0}, {6, 2, 0, 0}, {30, 1, 0, 0}}};
  uint32_t stored_count = count;

  CountedWork work;
  work.recorder.begin_pass({.area = {{0, 0}, {4, 4}}});
  work.recorder.draw_state().rasterizer_discard = true;
  raster::Draw draw = work.recorder.prepare_draw(DrawKind::plain);
  draw.programs.vertex = &idle_vertex;
  work.recorder.add(DrawIndirect{
      draw, {bytes_of(arguments), sizeof(arguments)}, sizeof(arguments[0]), max_count, bytes_of(stored_count)});
  work.recorder.end_pass();
  CHECK(work.run().input_vertices == vertices);
}

TEST_CASE("a secondary list runs each time that it is named, under the active query and condition", "[cmdbuf]") {
  Recorder secondary;
  add_workgroups(secondary, 5);

  uint32_t zero = 0;
  CountedWork work;
  work.recorder.add(ExecuteCommands{&secondary.list()});
  work.recorder.add(SetCondition{bytes_of(zero), false});
  work.recorder.add(ExecuteCommands{&secondary.list()});
  work.recorder.add(SetCondition{bytes_of(zero), true});
  add_workgroups(work.recorder, 100);
  work.recorder.add(SetCondition{});
  work.recorder.add(ExecuteCommands{&secondary.list()});
  CHECK(work.run().compute_invocations == 110);
}

}  // namespace tuff::cmdbuf
