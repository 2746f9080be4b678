#include "tests/driver/harness/canvas.h"
#include "tests/driver/harness/queries.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

struct WithFeedback {
  Buffer make_target(size_t words) {
    return make_buffer(gpu, 4 * words, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);
  }

  void bind_target(uint32_t binding, const Buffer& buffer) {
    const VkDeviceSize offset = 0;
    vkCmdBindTransformFeedbackBuffersEXT(gpu.commands(), binding, 1, &buffer.handle, &offset, nullptr);
  }

  void capture(uint32_t vertex_count, uint32_t instance_count = 1) {
    vkCmdBeginTransformFeedbackEXT(gpu.commands(), 0, 0, nullptr, nullptr);
    vkCmdDraw(gpu.commands(), vertex_count, instance_count, 0, 0);
    vkCmdEndTransformFeedbackEXT(gpu.commands(), 0, 0, nullptr, nullptr);
  }

  VkPhysicalDevicePrimitivesGeneratedQueryFeaturesEXT generated{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVES_GENERATED_QUERY_FEATURES_EXT};
  VkPhysicalDeviceTransformFeedbackFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT, &generated};
  Gpu gpu{{"VK_EXT_transform_feedback", "VK_EXT_primitives_generated_query"}, &features};
  Canvas canvas{gpu};
};

constexpr const char* numbering_source = R"(
  layout(location = 3, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 4) out int number;
  void main() { number = 100000 * gl_InstanceIndex + gl_VertexIndex; gl_PointSize = 1; })";

TEST_CASE_METHOD(WithFeedback, "primitives are captured in order, whole, and only while there is room", "[driver]") {
  canvas.use(numbering_source, "void main() {}");
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
  canvas.state.rasterizer_discard = GENERATE(false, true);
  const Buffer target = make_target(3 * 7000 + 2);
  const Query query(gpu, VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT);
  canvas.prepare(Vertices(1));
  bind_target(0, target);
  query.begin();
  capture(5002, 2);
  query.end();
  canvas.end();

  Words expected;
  for (uint32_t index = 0; index < 7000; ++index) {
    const uint32_t i = index / 5000 * 100000 + index % 5000;
    expected.insert(expected.end(), {i, i + 1 + i % 2, i + 2 - i % 2});
  }
  expected.insert(expected.end(), {0, 0});
  CHECK((read<uint32_t>(gpu, target) == expected));
  CHECK(query.read(2) == Counts{7000, 10000});
}

TEST_CASE_METHOD(WithFeedback, "a counter resumes the capture, and says how much to draw", "[driver]") {
  canvas.use(numbering_source, "void main() {}");
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  const Buffer target = make_target(8);
  const Buffer counter = make_buffer(gpu, Words{4}, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT);
  VkCommandBuffer commands = canvas.prepare(Vertices(1));
  bind_target(0, target);
  vkCmdBeginTransformFeedbackEXT(commands, 0, 1, &counter.handle, nullptr);
  vkCmdDraw(commands, 2, 1, 7, 0);
  vkCmdEndTransformFeedbackEXT(commands, 0, 1, &counter.handle, nullptr);
  canvas.end();

  canvas.prepare(Vertices(1));
  vkCmdBeginTransformFeedbackEXT(commands, 0, 1, &counter.handle, nullptr);
  vkCmdDrawIndirectByteCountEXT(commands, 1, 1, counter.handle, 0, 0, 4);
  vkCmdEndTransformFeedbackEXT(commands, 0, 0, nullptr, nullptr);
  canvas.end();
  CHECK(read<uint32_t>(gpu, target) == Words{0, 7, 8, 100000, 100001, 100002, 0, 0});
  CHECK(peek<uint32_t>(counter) == Words{12});
}

TEST_CASE_METHOD(WithFeedback, "each stream has its own buffers and counts, and one of them is rasterised",
                 "[driver]") {
  canvas.use(VK_SHADER_STAGE_GEOMETRY_BIT, R"(
    layout(points) in;
    layout(points, max_vertices = 3) out;
    layout(stream = 0, location = 1, xfb_buffer = 1, xfb_offset = 4, xfb_stride = 8) out int first;
    layout(stream = 2, location = 2, xfb_buffer = 3, xfb_offset = 0, xfb_stride = 16) out Pair { int low; double high; } second;
    layout(location = 0) out vec4 value;
    void main() {
      first = 10 + gl_PrimitiveIDIn;
      gl_Position = vec4(0.0625, 0.0625, 0, 1);
      gl_PointSize = 1;
      value = vec4(1);
      EmitStreamVertex(0);
      for (int i = 0; i <= gl_PrimitiveIDIn; ++i) {
        second.low = 20 + i;
        second.high = 1;
        gl_Position = vec4(9, 9, 0, 1);
        EmitStreamVertex(2);
      }
    })");
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  const uint32_t rasterised = GENERATE(0U, 2U);
  const Buffer firsts = make_target(4);
  const Buffer seconds = make_target(12);
  const Query generated_in_2(gpu, VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT);
  vkCmdSetRasterizationStreamEXT(canvas.prepare(Vertices(2)), rasterised);
  bind_target(1, firsts);
  bind_target(3, seconds);
  generated_in_2.begin(2);
  capture(2);
  generated_in_2.end(2);

  CHECK(canvas.picture().at(8, 8) == (rasterised == 0 ? Vec4{1, 1, 1, 1} : clear));
  constexpr uint32_t one = 0x3FF00000;  // The high word of a double.
  CHECK(peek<uint32_t>(firsts) == Words{0, 10, 0, 11});
  CHECK(peek<uint32_t>(seconds) == Words{20, 0, 0, one, 20, 0, 0, one, 21, 0, 0, one});
  CHECK(generated_in_2.read() == Counts{3});
}

TEST_CASE_METHOD(WithFeedback, "linking keeps an output that only transform feedback reads", "[driver]") {
  const Spirv vertex = compile(VK_SHADER_STAGE_VERTEX_BIT, numbering_source);
  const Spirv fragment = compile(VK_SHADER_STAGE_FRAGMENT_BIT, "void main() {}");
  std::vector infos{shader_info(VK_SHADER_STAGE_VERTEX_BIT, vertex, canvas.bindings),
                    shader_info(VK_SHADER_STAGE_FRAGMENT_BIT, fragment, canvas.bindings)};
  link_if(true, infos);
  const std::vector<VkShaderEXT> shaders = make_shaders(gpu, infos);
  canvas.vertex_shader = shaders[0];
  canvas.fragment_shader = shaders[1];
  const Buffer target = make_target(3);
  canvas.prepare(Vertices(1));
  bind_target(0, target);
  capture(3);
  canvas.end();
  CHECK(read<uint32_t>(gpu, target) == Words{0, 1, 2});
}

}  // namespace
}  // namespace tuff::test
