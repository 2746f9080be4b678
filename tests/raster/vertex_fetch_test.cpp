// Attributes at the very end of their memory, past it, and not there at all.
#include "tests/raster/canvas.h"
#include "tests/raster/dice.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

using Words = std::array<uint32_t, 8>;  // Of locations 0 and 1.

// What a vertex shader is given for each of `count` vertices.
std::vector<Words> fetch(const raster::VertexInput& input, std::span<const std::byte> buffer, uint32_t count,
                         base::SlotUse use = base::SlotUse::used) {
  std::vector<Words> seen(count);
  base::Program shader;
  std::fill_n(shader.info.inputs.begin(), Words().size(), use);
  shader.owner = seen.data();
  shader.entry = [](base::Invocation* call) {
    for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
      Words& words = static_cast<Words*>(
          const_cast<void*>(call->program->owner))[call->inputs[base::slot::vertex_index].lane[lane]];
      for (size_t i = 0; i < words.size(); ++i) words[i] = call->inputs[i].lane[lane];
    }
  };
  Canvas canvas({.threads = 1});
  canvas.state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  canvas.state.rasterizer_discard = true;
  const raster::VertexBuffers buffers = {{{buffer.data(), buffer.size()}}};
  canvas.renderer.draw({.state = &canvas.state,
                        .scissors = &canvas.scissors,
                        .vertex_input = &input,
                        .vertex_buffers = &buffers,
                        .programs = {.vertex = &shader},
                        .count = count});
  canvas.renderer.flush();
  return seen;
}

TEST_CASE("an attribute that ends with its memory reads as it does elsewhere, and one past it as zeros",
          "[raster][random]") {
  const std::vector<VkFormat> formats = formats_with(VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT);
  for (uint32_t seed = 0; seed < std::max<size_t>(seed_count(), formats.size()); ++seed) {
    Dice dice(seed);
    const texel::FormatInfo& format = *texel::find_format(formats[seed % formats.size()]);
    const uint32_t count = 1 + dice.below(dice.one_of({3, 40}));
    const uint32_t stride_bytes =
        dice.one_of({0U, uint32_t{format.element_bytes}, format.element_bytes + dice.below(20)});
    const uint32_t offset_bytes = dice.below(9);
    CAPTURE(seed, format.format, count, stride_bytes);
    raster::VertexInput input;
    input.bindings[0].stride_bytes = stride_bytes;
    input.attributes[0] = {format.format, 0, offset_bytes};

    // Under robustBufferAccess2 what lies outside the buffer is zeros, which are then converted as usual.
    std::vector<std::byte> bytes(offset_bytes + (count - 1) * stride_bytes + format.element_bytes);
    for (std::byte& byte : bytes) byte = static_cast<std::byte>(dice.bits());
    const GuardedBytes exact = GuardedBytes::copy_of(bytes);
    bytes.resize(bytes.size() + 256);
    const std::vector<Words> found = fetch(input, exact.bytes(), count + 2);
    const std::vector<Words> expected = fetch(input, bytes, count + 2);

    // A shader may not read the words past a 64-bit attribute's last.
    const size_t words = format.channels[0].bits == 64 ? format.element_bytes / 4 : 4;
    for (size_t i = 0; i < found.size(); ++i) CHECK(std::memcmp(&found[i], &expected[i], words * 4) == 0);
    if (format.channels[0].bits >= 32)
      CHECK(std::memcmp(&found[count - 1], exact.bytes().last(format.element_bytes).data(), format.element_bytes) == 0);
  }
}

TEST_CASE("a missing fourth component is a one of the attribute's own type", "[raster]") {
  constexpr auto float_one = std::bit_cast<uint32_t>(1.0F);
  const std::array<std::byte, 4> zeros{};
  const auto fourth = [&](VkFormat format, base::SlotUse use) {
    raster::VertexInput input;
    input.attributes[0].format = format;
    return fetch(input, zeros, 1, use)[0][3];
  };
  CHECK(fourth(VK_FORMAT_R8G8_SINT, base::SlotUse::flat) == 1);
  CHECK(fourth(VK_FORMAT_R32_UINT, base::SlotUse::flat) == 1);
  CHECK(fourth(VK_FORMAT_R32G32B32_SINT, base::SlotUse::flat) == 1);
  CHECK(fourth(VK_FORMAT_UNDEFINED, base::SlotUse::flat) == 1);
  CHECK(fourth(VK_FORMAT_R8G8_USCALED, base::SlotUse::used) == float_one);
  CHECK(fourth(VK_FORMAT_UNDEFINED, base::SlotUse::used) == float_one);
}

}  // namespace
}  // namespace tuff::test
