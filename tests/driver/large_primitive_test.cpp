// The blocks of a large primitive are shaded from a list, and only once if its colour cannot vary.
#include <random>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr int list_canvas_size = 96;
constexpr VkColorBlendEquationEXT over_blend{
    VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA, VK_BLEND_OP_ADD,
    VK_BLEND_FACTOR_ONE,       VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA, VK_BLEND_OP_ADD};

// Large and small triangles over each other, half of them with one colour.
Vertices overlapping_triangles(const Canvas& canvas, uint32_t seed) {
  std::mt19937 random(seed);
  const auto up_to = [&](float most) { return std::uniform_real_distribution<float>(0, most)(random); };
  const auto any_colour = [&] { return Vec4{up_to(1), up_to(1), up_to(1), up_to(1)}; };
  Vertices vertices;
  for (int triangle = 0; triangle < 60; ++triangle) {
    const float reach = triangle % 3 == 0 ? 6 : 70;
    const float x = up_to(list_canvas_size) - reach / 2;
    const float y = up_to(list_canvas_size) - reach / 2;
    const Vec4 colour = any_colour();
    for (int corner = 0; corner < 3; ++corner) {
      vertices.push_back(canvas.vertex(x + up_to(reach), y + up_to(reach), triangle % 2 == 0 ? colour : any_colour(),
                                       up_to(1), 1 + up_to(2)));
    }
  }
  return vertices;
}

TEST_CASE("a shader that also reads a built-in, and so takes the general path, gives the same bits", "[driver][tuff]") {
  const VkFormat format = GENERATE(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT);
  const bool blends = GENERATE(false, true);
  const std::string body = GENERATE("colour = value;", "colour = value + fwidth(value);",
                                    "if (value.r < 0.3) discard; colour = value * gl_FragCoord.z;",
                                    "if (value.r < 0.3) discard; colour = value;");
  CAPTURE(format, blends, body);
  Gpu gpu;
  const auto draw = [&](const std::string& more) {
    Canvas canvas(gpu, {.size = list_canvas_size, .colour_formats = {format}});
    canvas.use(plain_vertex_source,
               "layout(location = 0) in vec4 value; layout(location = 0) out vec4 colour;"
               "void main() {" +
                   body + more + "}");
    if (blends) canvas.state.outputs[0].blend = over_blend;
    canvas.draw(overlapping_triangles(canvas, format));
    return canvas.picture().pixels;
  };
  const std::vector<Vec4> listed = draw("");
  CHECK(std::ranges::count(listed, clear) < list_canvas_size * list_canvas_size / 2);
  CHECK(mismatches(listed, draw("if (gl_SampleMaskIn[0] > 1) colour = vec4(0);")) == "");
}

TEST_CASE("a primitive of one colour still runs a shader with side effects for each pixel", "[driver]") {
  Gpu gpu;
  const Buffer count = make_buffer(gpu, 4);
  Canvas canvas(gpu, {.size = list_canvas_size});
  canvas.use(plain_vertex_source, "layout(binding = 0) buffer B { uint count; }; void main() { atomicAdd(count, 1); }",
             {storage(count)});
  canvas.draw(canvas.rectangle({3, 3, 50, 41}, red));
  canvas.end();
  CHECK(read<uint32_t>(gpu, count)[0] == 47 * 38);
}

TEST_CASE("a primitive of one colour still shows a shader its own lane", "[driver][tuff]") {
  Gpu gpu;
  Canvas canvas(gpu, {.size = list_canvas_size});
  canvas.use(plain_vertex_source, R"(
    #extension GL_KHR_shader_subgroup_ballot : require
    layout(location = 0) out vec4 colour;
    void main() { colour = vec4(subgroupBallotBitCount(subgroupBallot(!gl_HelperInvocation)) == 16, 0, 0, 1); })");
  canvas.state.outputs[0].blend = over_blend;
  canvas.draw({canvas.vertex(0, 0, red), canvas.vertex(64, 0, red), canvas.vertex(0, 64, red)});
  const Picture picture = canvas.picture();
  CHECK(picture.at(1, 1) == red);
  CHECK(picture.at(32, 30) == Vec4{0, 0, 0, 1});
}

}  // namespace
}  // namespace tuff::test
