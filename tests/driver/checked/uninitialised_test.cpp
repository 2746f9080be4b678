#include <algorithm>

#include "tests/driver/checked/checked.h"

namespace tuff::test {
namespace {

TEST_CASE_METHOD(Checked, "new memory holds a pattern", "[.checked]") {
  CHECK(peek<uint32_t>(unwritten_buffer(8)) == Words(2, 0xCDB1E7D3));
}

TEST_CASE_METHOD(Checked, "an uninitialised value is reported only where it decides a result", "[.checked]") {
  const auto [body, words] = GENERATE(table<std::string, const char*>({
      {"result = fresh + 1;", "uninitialised memory from Fresh"},
      {"fresh = 2; result = fresh + 1;", nullptr},
      {"if (fresh > 3) result = 1;", "decides a branch"},
      {"result = zero == 0 ? 1 : fresh;", nullptr},
      {"atomicAdd(fresh, 1);", "atomic"},
      {"uint local; if (zero != 0) local = 1; result = local;", "an uninitialised value from local"},
      {"uint local; if (zero == 0) local = 1; result = local;", nullptr},
      {"tile[0] = 1; result = tile[zero + 1];", "from tile"},
      {"tile[1] = 1; result = tile[zero + 1];", nullptr},
      {"result = pushed;", "uninitialised memory"},
  }));
  CAPTURE(body);
  run_alone(R"(
    layout(binding = 0) buffer Fresh { uint fresh; };
    layout(binding = 1) buffer Out { uint zero; uint result; };
    layout(push_constant) uniform Push { uint pushed; };
    shared uint tile[2];
    void main() {)" +
                body + "}",
            {storage(unwritten_buffer(4)), storage(make_buffer(gpu, 8))});
  expect_if(words != nullptr, {words});
}

TEST_CASE_METHOD(Checked, "in a tile of running results, one unwritten factor spoils its own row and no other",
                 "[.checked]") {
  const std::string loop = GENERATE("for (; k < turns; ++k) add(k);", "do { add(k); } while (++k < turns);",
                                    "while (true) { add(k); if (k + 1 == turns) break; sums[0] = max(sums[0], ++k); }");
  const uint32_t shown_row = GENERATE(0, 1, 2);
  const bool has_bug = GENERATE(false, true);
  CAPTURE(loop, shown_row, has_bug);
  constexpr uint32_t turns = 5;
  constexpr uint32_t lanes = 16;
  const auto left = [](uint32_t index) { return index * 37 % 101; };
  const auto right = [](uint32_t index, uint32_t lane) { return (index * 53 + lane * 11) % 103; };
  Words contents(3 + size_t{3} * lanes, 0);
  contents[0] = turns;
  contents[1] = has_bug ? 3 * 2 + 1 : 99;
  contents[2] = shown_row;
  const Buffer buffer = make_buffer(gpu, contents);
  // The shader's own maxima take the path of its taints, so its results show that they are joined rightly.
  run_alone(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer Io { uint turns; uint left_out; uint row; uint results[]; };
    shared uint left[16];
    uint sums[9] = uint[](0, 0, 0, 0, 0, 90, 0, 0, 0);
    uint lane = gl_LocalInvocationIndex;
    void add(uint k) {
      for (uint i = 0; i < 9; ++i)
        sums[i] = max(sums[i], max(left[(3 * k + i / 3) & 15], ((3 * k + i % 3) * 53 + lane * 11) % 103));
    }
    void main() {
      if (lane != left_out) left[lane] = lane * 37 % 101;
      barrier();
      uint k = 0;)" +
                loop + R"(
      for (uint i = 0; i < 9; ++i) { if (i / 3 == row) results[3 * lane + i % 3] = sums[i]; }
    })",
            {storage(buffer)});
  const bool is_spoiled = has_bug && shown_row == 1;
  expect_if(is_spoiled, {"from left"});
  for (uint32_t index = 0; index < 3 * lanes && !is_spoiled; ++index) {
    uint32_t expected = shown_row == 1 && index % 3 == 2 ? 90 : 0;
    for (uint32_t k = 0; k < turns; ++k)
      expected = std::max({expected, left(3 * k + shown_row), right(3 * k + index % 3, index / 3)});
    REQUIRE(peek<uint32_t>(buffer)[3 + index] == expected);
  }
}

TEST_CASE_METHOD(Checked, "a long sum is uninitialised in just the lanes that add an unwritten term", "[.checked]") {
  // Every lane adds the first eight words, and eight of its own after them.
  const uint32_t left_out = GENERATE(0, 5, 7, 8 + 3, 8 + 4 * 16 + 3, 8 + 7 * 16 + 3, 8 + 7 * 16 + 4, 999);
  CAPTURE(left_out);
  const Buffer buffer = make_buffer(gpu, Words{left_out, 0});
  run_alone(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer Io { uint left_out; uint result; };
    shared uint terms[8 + 8 * 16];
    #define TWO(k) sum += terms[k] + terms[8 + 16 * k + lane];
    void main() {
      uint lane = gl_LocalInvocationIndex;
      for (uint i = lane; i < terms.length(); i += 16) { if (i != left_out) terms[i] = i; }
      barrier();
      uint sum = 0;
      TWO(0) TWO(1) TWO(2) TWO(3)
      barrier();
      TWO(4) TWO(5) TWO(6) TWO(7)
      if (lane == 3) result = sum;
    })",
            {storage(buffer)});
  const bool is_spoiled = left_out < 8 || (left_out - 8) % 16 == 3;
  expect_if(is_spoiled, {"from terms"});
  if (!is_spoiled) CHECK(peek<uint32_t>(buffer)[1] == 17 * 28 + 8 * (8 + 3));
}

TEST_CASE_METHOD(Checked, "a texel is uninitialised until it is written, and after a transition from UNDEFINED",
                 "[.checked]") {
  const std::string history = GENERATE("fresh", "written", "discarded");
  const Image image = make_image(gpu, {.extent = {2, 2, 1}});
  if (history != "fresh") write(gpu, image, Words(4, 9));
  if (history == "discarded")
    change_layout(gpu, image.handle, image.shape, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
  const bool is_copied = GENERATE(false, true);
  if (is_copied) {
    read<uint32_t>(gpu, image);
  } else {
    evaluate(gpu, "sampler2D", sampled(image, make_sampler(gpu)), "textureLod(t, p.xy, 0)", {{0.7F, 0.7F, 0, 0}});
  }
  expect_if(history != "written", {"uninitialised texel"});
}

TEST_CASE_METHOD(Checked, "DONT_CARE discards an attachment", "[.checked]") {
  const std::string use = GENERATE("covered", "partly covered", "blended", "not stored");
  Canvas canvas(gpu);
  canvas.begin();
  canvas.end();
  const VkRenderingAttachmentInfo attachment{
      .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
      .imageView = canvas.colours[0].view,
      .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
      .loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
      .storeOp = use == "not stored" ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_STORE};
  const VkRenderingInfo info{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, {{}, {16, 16}}, 1, 0, 1, &attachment};
  vkCmdBeginRendering(gpu.commands(), &info);
  if (use == "blended") canvas.state.outputs[0].blend = additive;
  canvas.bind_all(gpu.commands(),
                  canvas.rectangle({0, 0, 16, use == "partly covered" ? 9 : 16}, {0.25F, 0.25F, 0.25F, 0.25F}));
  vkCmdDraw(gpu.commands(), 6, 1, 0, 0);
  vkCmdEndRendering(gpu.commands());
  gpu.barrier();
  canvas.picture();
  expect_if(use != "covered",
            {use == "blended" ? "blending reads an uninitialised texel" : "reads back uninitialised texels"});
}

TEST_CASE_METHOD(Checked, "an output that a path leaves unwritten is reported", "[.checked]") {
  const std::string unwritten = GENERATE("", "value", "colour");
  const auto guard = [&](const char* name) { return unwritten == name ? "if (position.x > 4) " : ""; };
  Canvas canvas(gpu);
  canvas.use(
      std::string("layout(location = 0) in vec4 position; layout(location = 0) out vec4 value;"
                  "void main() { gl_Position = position; ") +
          guard("value") + "value = position; }",
      std::string("layout(location = 0) in vec4 position; layout(location = 0) out vec4 colour; void main() { ") +
          guard("colour") + "colour = position; }");
  canvas.draw(canvas.everywhere(red));
  canvas.end();
  expect_if(!unwritten.empty(), {"uninitialised", "is written to colour 0.r"});
}

TEST_CASE_METHOD(Checked, "uninitialised indirect arguments are reported, and not run", "[.checked]") {
  run_alone("void main() {}", {});
  vkCmdDispatchIndirect(gpu.commands(), unwritten_buffer(12).handle, 0);
  expect_one({"vkCmdDispatchIndirect", "an uninitialised argument"});
}

TEST_CASE_METHOD(Checked, "state that a draw needs and that was never set is named", "[.checked]") {
  const auto skip_viewport = [](VkCommandBuffer, uint32_t, const VkViewport*) {};
  const auto skip_compare = [](VkCommandBuffer, VkCompareOp) {};
  const auto [left_out, tests_depth, has_bug] =
      GENERATE(table<std::string, bool, bool>({{"", true, false},
                                               {"vkCmdSetViewportWithCount", true, true},
                                               {"vkCmdSetDepthCompareOp", true, true},
                                               {"vkCmdSetDepthCompareOp", false, false}}));
  Canvas canvas(gpu, {.depth_format = VK_FORMAT_D32_SFLOAT});
  const auto real = std::pair(vkCmdSetViewportWithCount, vkCmdSetDepthCompareOp);
  if (left_out == "vkCmdSetViewportWithCount") vkCmdSetViewportWithCount = skip_viewport;
  if (left_out == "vkCmdSetDepthCompareOp") vkCmdSetDepthCompareOp = skip_compare;
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red));
  std::tie(vkCmdSetViewportWithCount, vkCmdSetDepthCompareOp) = real;
  vkCmdSetDepthTestEnable(commands, tests_depth ? VK_TRUE : VK_FALSE);
  vkCmdDraw(commands, 6, 1, 0, 0);
  canvas.end();
  expect_if(has_bug, {"vkCmdDraw ", "never set", left_out.c_str()});
}

}  // namespace
}  // namespace tuff::test
