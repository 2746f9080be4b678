// Programs that process/test_imitation.py runs under the options of `tuff run`. Each prints what it finds.
#include <cstdio>

#include "tests/driver/checked/checked.h"

namespace tuff::test {
namespace {

void print_words(const Words& words) {
  std::printf("found:");
  for (const uint32_t word : words) std::printf(" %u", word);
  std::printf("\n");
}

TEST_CASE_METHOD(Checked, "the order of workgroups and of commands", "[.order]") {
  const Buffer order = make_buffer(gpu, 4 * 18);
  dispatch(gpu, R"(
    layout(binding = 0) buffer Order { uint count; uint last_fill; uint groups[]; };
    void main() { groups[atomicAdd(count, 1)] = gl_WorkGroupID.x; })",
           {storage(order)}, {16, 1, 1});
  for (uint32_t fill = 0; fill < 8; ++fill) vkCmdFillBuffer(gpu.commands(), order.handle, 4, 4, fill);
  const Words words = read<uint32_t>(gpu, order);
  CHECK(words[0] == 16);
  print_words(words);
}

TEST_CASE_METHOD(Checked, "the subgroup size and relaxed precision", "[.arithmetic]") {
  const Buffer numbers = make_buffer(gpu, Words{0, 2049});
  dispatch(gpu, R"(#extension GL_KHR_shader_subgroup_arithmetic : require
    layout(local_size_x = 64) in;
    layout(binding = 0) buffer Numbers { uint size; uint odd; };
    void main() {
      const uint count = subgroupAdd(1u);
      if (gl_LocalInvocationIndex != 0) return;
      size = count;
      mediump float rounded = float(odd);
      mediump float same = rounded * 1.0 + 0.0;
      odd = uint(same);
    })",
           {storage(numbers)});
  const Words words = read<uint32_t>(gpu, numbers);
  CHECK(words[0] != 0);
  print_words(words);
}

TEST_CASE_METHOD(Checked, "fragments that fare differently", "[.pixel]") {
  Canvas canvas(gpu, {.depth_format = VK_FORMAT_D16_UNORM});
  canvas.use(plain_vertex_source, R"(
    layout(location = 0) in vec4 value;
    layout(location = 0) out vec4 colour;
    void main() { if (value.a == 0) discard; const float halved = value.r / 2; colour = vec4(2 * halved, value.gba); })");
  canvas.state.depth_test = VK_COMPARE_OP_LESS;
  canvas.draw(canvas.everywhere(red, 0.5F));
  canvas.draw(canvas.everywhere(green, 0.75F));
  canvas.draw(canvas.everywhere(clear, 0.25F));
  canvas.draw(canvas.rectangle({0, 0, 2, 2}, green));
  canvas.state.outputs[0].blend = additive;
  canvas.draw(canvas.everywhere(blue, 0.25F));
  canvas.end();
  CHECK(reports().empty());
}

}  // namespace
}  // namespace tuff::test
