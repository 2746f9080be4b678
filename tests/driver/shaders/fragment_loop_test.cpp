// Fragment shaders whose loops wait for their own results are run for two blocks at once.
#include <cmath>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {

TEST_CASE("each pixel of a long loop keeps its own result, derivative and discard", "[driver]") {
  Gpu gpu;
  Canvas canvas(gpu, {.size = 100, .colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.use(plain_vertex_source, R"(
    layout(location = 0) out vec4 colour;
    void main() {
      uint state = uint(gl_FragCoord.x) + 100 * uint(gl_FragCoord.y);
      float slope = dFdxFine(gl_FragCoord.x * gl_FragCoord.y);
      int turns = 0;
      for (; turns < 50 && state % 16 != 0; ++turns) state = (state * state + 7) * state * state * state >> 3;
      if (turns % 5 == 3) discard;
      colour = vec4(state & 1023, turns, slope, 1);
    })");
  canvas.draw(canvas.rectangle({3, 5, 90, 91}, red));
  const auto expected = [](int x, int y) {
    auto state = static_cast<uint32_t>(x + 100 * y);
    int turns = 0;
    for (; turns < 50 && state % 16 != 0; ++turns) state = (state * state + 7) * state * state * state >> 3;
    if (turns % 5 == 3 || !Box{3, 5, 90, 91}.holds(x, y)) return clear;
    return Vec4{static_cast<float>(state & 1023), static_cast<float>(turns), static_cast<float>(y) + 0.5F, 1};
  };
  CHECK(mismatches(canvas.picture(), expected, 1e-3F) == "");
}

}  // namespace tuff::test
