#include <random>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

const CanvasShape float_canvas{.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}};

TEST_CASE("of the edges that pass through pixel centres, the top and left ones own them", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  const auto corner = [&](float x, float y) { return canvas.vertex(x, y, red); };
  SECTION("either winding") { canvas.draw({corner(2.5F, 2.5F), corner(10.5F, 2.5F), corner(2.5F, 10.5F)}); }
  SECTION("the other") { canvas.draw({corner(2.5F, 2.5F), corner(2.5F, 10.5F), corner(10.5F, 2.5F)}); }
  CHECK(mismatches(canvas.picture(), [](int x, int y) { return x >= 2 && y >= 2 && x + y < 12 ? red : clear; }) == "");
}

TEST_CASE("a mesh covers every pixel of several tiles exactly once", "[driver]") {
  constexpr int size = 256;
  const int cell = GENERATE(4, 64);
  CAPTURE(cell);
  Gpu gpu;
  Canvas canvas(gpu, {.size = size});
  canvas.state.outputs[0].blend = additive;
  // Corners move by half pixels, so that many edges pass through pixel centres, and too little to fold the mesh.
  std::mt19937 generator(cell);
  const auto jitter = [&] { return static_cast<float>(generator() % (cell - 1)) / 2 - cell / 4.0F + 0.5F; };
  const Vec4 fifth{0.2F, 0.2F, 0.2F, 0.2F};
  std::vector<Vertices> rows;
  for (int y = -cell; y <= size + cell; y += cell) {
    Vertices& row = rows.emplace_back();
    for (int x = -cell; x <= size + cell; x += cell) row.push_back(canvas.vertex(x + jitter(), y + jitter(), fifth));
  }
  Vertices mesh;
  for (size_t y = 1; y < rows.size(); ++y) {
    for (size_t x = 1; x < rows.size(); ++x) {
      mesh.insert(mesh.end(),
                  {rows[y - 1][x - 1], rows[y][x - 1], rows[y - 1][x], rows[y - 1][x], rows[y][x - 1], rows[y][x]});
    }
  }
  canvas.draw(mesh);
  CHECK(mismatches(canvas.picture(), fifth, 2 * unorm8_step) == "");
}

TEST_CASE("the last of many overlapping triangles wins", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.size = 70, .colour_formats = float_canvas.colour_formats});
  std::mt19937 generator(2);
  Vertices vertices;
  std::vector<Vec4> expected(70 * 70);
  for (int index = 1; index <= 3000; ++index) {
    const int left = static_cast<int>(generator() % 64);
    const int top = static_cast<int>(generator() % 64);
    const Vec4 colour{static_cast<float>(index), 0, 0, 1};
    vertices = std::move(vertices) + canvas.rectangle({left, top, left + 7, top + 7}, colour);
    for (int place = 0; place < 49; ++place) expected[(top + place / 7) * 70 + left + place % 7] = colour;
  }
  canvas.draw(vertices);
  CHECK(mismatches(canvas.picture().pixels, expected, 0.1F) == "");
}

TEST_CASE("culling and gl_FrontFacing follow the winding and the front face", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.use(plain_vertex_source, R"(
    layout(location = 0) out vec4 colour;
    void main() { colour = gl_FrontFacing ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1); })");
  // A row for each cull mode and a column for each front face. A canvas's rectangles are counter-clockwise.
  for (int cull = 0; cull < 4; ++cull) {
    for (const VkFrontFace face : {VK_FRONT_FACE_COUNTER_CLOCKWISE, VK_FRONT_FACE_CLOCKWISE}) {
      canvas.state.cull = cull;
      canvas.state.front_face = face;
      canvas.draw(canvas.rectangle({8 * face, 4 * cull, 8 * face + 8, 4 * cull + 4}, clear));
    }
  }
  const Vec4 expected[4][2] = {{green, red}, {clear, red}, {green, clear}, {clear, clear}};
  CHECK(mismatches(canvas.picture(), [&](int x, int y) { return expected[y / 4][x / 8]; }) == "");
}

TEST_CASE("the viewport places and bounds a draw, may be flipped, and the scissor cuts it", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.state.viewport = {4, 12, 8, -8, 0, 1};
  canvas.state.scissor = {{0, 0}, {11, 16}};
  canvas.draw(canvas.rectangle({-99, -99, 99, 8}, red) + canvas.rectangle({-99, 8, 99, 99}, green));
  CHECK(mismatches(canvas.picture(), [](int x, int y) {
          return !Box{4, 4, 11, 12}.holds(x, y) ? clear : y < 8 ? green : red;
        }) == "");
}

TEST_CASE("triangles are clipped at the near and far planes, and keep their attributes", "[driver][tuff]") {
  Gpu gpu;
  Canvas canvas(gpu, float_canvas);
  // Depth runs from -0.5 at the left to 1.5 at the right.
  Vertices vertices = canvas.everywhere(clear);
  for (Vertex& vertex : vertices) vertex.colour[0] = vertex.position[2] = vertex.position[0] + 0.5F;
  canvas.draw(vertices);
  const auto expected = [](int x, int) { return x >= 4 && x < 12 ? Vec4{(x + 0.5F) / 8 - 0.5F} : clear; };
  CHECK(mismatches(canvas.picture(), expected, 1e-3F) == "");
}

TEST_CASE("a floor that reaches behind the eye is drawn with perspective", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, float_canvas);
  // The floor lies one unit below the eye. A ray through a pixel at device height y meets it at the distance 1 / y.
  const auto on_floor = [](float x, float distance) {
    return Vertex{{x, 1, distance - 0.5F, distance}, {distance, 0, 0, 1}};
  };
  canvas.draw({on_floor(-200, -10), on_floor(200, -10), on_floor(0, 100)});
  const auto expected = [](int, int y) { return y < 8 ? clear : Vec4{8 / (y - 7.5F), 0, 0, 1}; };
  CHECK(mismatches(canvas.picture(), expected, 0.15F) == "");
}

TEST_CASE("a triangle far larger than any guard band is still exact", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.draw({{{0, -1e6F, 0, 1}, red}, {{0, 1e6F, 0, 1}, red}, {{1e6F, 0, 0, 1}, red}});
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x >= 8 ? red : clear; }) == "");
}

TEST_CASE("a clip distance cuts where it is negative", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.use(R"(
    layout(location = 0) in vec4 position;
    layout(location = 0) out vec4 value;
    void main() { gl_Position = position; value = vec4(0, 1, 0, 1); gl_ClipDistance[0] = position.y + 0.5; })",
             plain_fragment_source);
  canvas.draw(canvas.everywhere(clear));
  CHECK(mismatches(canvas.picture(), [](int, int y) { return y >= 4 ? green : clear; }) == "");
}

TEST_CASE("smooth, noperspective and flat inputs follow the spec's formulas", "[driver][tuff]") {
  Gpu gpu;
  Canvas canvas(gpu, float_canvas);
  canvas.use(R"(
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 colour;
    layout(location = 0) out vec3 values[3];
    void main() { gl_Position = position; values = vec3[](colour.rgb, colour.rgb, colour.rgb); })",
             R"(
    layout(location = 0) smooth in vec3 corrected;
    layout(location = 1) noperspective in vec3 linear;
    layout(location = 2) flat in vec3 provoking;
    layout(location = 0) out vec4 colour;
    void main() { colour = vec4(corrected.x, linear.x, provoking.x, gl_FragCoord.w); })");
  canvas.draw({canvas.vertex(0, 0, {3}, 0, 1), canvas.vertex(32, 0, {5}, 0, 4), canvas.vertex(0, 32, {-2}, 0, 0.5F)});
  const auto expected = [](int x, int y) {
    const float b = (x + 0.5F) / 32;
    const float c = (y + 0.5F) / 32;
    const float a = 1 - b - c;
    const float inverse_w = a / 1 + b / 4 + c / 0.5F;
    return Vec4{(a * 3 / 1 + b * 5 / 4 - c * 2 / 0.5F) / inverse_w, a * 3 + b * 5 - c * 2, 3, inverse_w};
  };
  CHECK(mismatches(canvas.picture(), expected, 1e-4F) == "");
}

TEST_CASE("gl_FragCoord is the pixel's centre, with depth in the viewport's range", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.size = 130, .colour_formats = float_canvas.colour_formats});
  canvas.use(plain_vertex_source, "layout(location = 0) out vec4 colour; void main() { colour = gl_FragCoord; }");
  canvas.state.viewport.minDepth = 0.5F;
  canvas.draw(canvas.everywhere(clear, 0.5F));
  CHECK(mismatches(canvas.picture(), [](int x, int y) { return Vec4{x + 0.5F, y + 0.5F, 0.75F, 1}; }, 1e-5F) == "");
}

TEST_CASE("derivatives are right at a triangle's edge and beside discarded pixels", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, float_canvas);
  canvas.use(plain_vertex_source, R"(
    layout(location = 0) in vec4 value;
    layout(location = 0) out vec4 colour;
    void main() {
      colour = vec4(dFdx(value.x), dFdy(value.x), fwidth(value.x), 1);
      if (int(gl_FragCoord.x) % 3 == 0) discard;
    })");
  const auto corner = [&](float x, float y) { return canvas.vertex(x, y, {2 * x - 3 * y}); };
  canvas.draw({corner(1, 1), corner(13.25F, 1), corner(1, 13.25F)});
  const auto expected = [](int x, int y) {
    return x >= 1 && y >= 1 && x + y <= 13 && x % 3 != 0 ? Vec4{2, -3, 5, 1} : clear;
  };
  CHECK(mismatches(canvas.picture(), expected, 1e-3F) == "");
}

TEST_CASE("a fragment shader's stores happen once for each covered pixel, and never for a helper", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu);
  const Buffer count = make_buffer(gpu, 4);
  canvas.use(plain_vertex_source, R"(
    layout(binding = 0) buffer Out { uint count; };
    layout(location = 0) out vec4 colour;
    void main() { atomicAdd(count, 1); colour = dFdx(gl_FragCoord); })",
             {storage(count)});
  canvas.draw(canvas.rectangle({1, 1, 8, 6}, red) + canvas.rectangle({1, 1, 8, 6}, red));
  canvas.end();
  CHECK(read<uint32_t>(gpu, count) == Words{2 * 7 * 5});
}

}  // namespace
}  // namespace tuff::test
