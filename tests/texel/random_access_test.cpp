// Fetches and writes on random state, in memory that begins or ends at a guard page.
#include <cmath>

#include "tests/support/catch.h"
#include "tests/texel/random_state.h"
#include "tests/texel/reference/reference.h"

namespace tuff::texel::test {
namespace {

// Lanes as a fragment shader has them, as compute shaders of several widths have them, or scattered.
void name_texels(Random& random, ImageCall& call, VkExtent3D extent) {
  const uint32_t shape = random.below(5);
  const auto near = [&](uint32_t size) {
    return random.one_in(2) ? 0 : random.between(-1, static_cast<int32_t>(size));
  };
  std::array corner{near(extent.width), near(extent.height), near(extent.depth)};
  for (int32_t lane = 0; lane < 16; ++lane) {
    std::array step{lane % 2 + lane / 4 % 2 * 2, lane / 2 % 2 + lane / 8 * 2, 0};
    if (shape >= 2) step = {lane % (1 << shape), lane >> shape, 0};
    if (shape == 1) corner = {near(extent.width), near(extent.height), near(extent.depth)};
    for (size_t axis = 0; axis < 3; ++axis) call.coordinate[axis].lane[lane] = corner[axis] + step[axis];
  }
  if (random.one_in(6))
    call.coordinate[random.below(3)].lane[random.below(16)] = random.one_in(2) ? random.engine() : 0;
}

// Lanes that name one texel write one value, so their order does not matter.
void choose_written_values(ImageCall& call, size_t axes, uint32_t seed) {
  for (uint32_t lane = 0; lane < 16; ++lane) {
    uint32_t bits = seed;
    for (size_t axis = 0; axis < axes; ++axis) bits = (bits + call.coordinate[axis].lane[lane]) * 0x9E3779B9;
    for (base::LaneWords& channel : call.texel) {
      bits = (bits ^ bits >> 15) * 0x85EBCA6B + 1;
      const float fraction = static_cast<float>(bits >> 20) / 2000 - 1;
      channel.lane[lane] = std::array{bits, bits >> 24, bits_of(fraction), bits_of(fraction)}[bits >> 8 & 3];
    }
  }
}

// What the codec alone makes of a lane's value. A clear would cast an unsigned integer, where a write clamps it.
std::array<uint32_t, 4> encoded(const FormatInfo& format, std::array<uint32_t, 4> words) {
  for (size_t i = 0; i < 4 && format.numeric == Numeric::uint; ++i)
    words[i] = std::min<uint64_t>(words[i], (uint64_t{1} << format.channels[i].bits) - 1);
  return encode_clear_value(format, std::bit_cast<VkClearColorValue>(words));
}

// `element(lane)` is null outside.
template <class Element>
void check_fetch(const FormatInfo& format, const VkComponentMapping& swizzle, const ImageCall& call, Element element) {
  constexpr std::array<std::byte, 16> zeros{};
  for (uint32_t lanes = call.lanes; lanes != 0; lanes &= lanes - 1) {
    const uint32_t lane = std::countr_zero(lanes);
    const reference::Values expected = reference::apply_swizzle(
        reference::decode_element(format, element(lane) != nullptr ? element(lane) : zeros.data()), swizzle);
    const reference::Values got = reference::to_values(format, result_words(call, lane));
    for (size_t i = 0; i < 4; ++i) {
      if (agree(got[i], format.is_integer() ? expected[i] : static_cast<float>(expected[i]), 0)) continue;
      CAPTURE(lane, got, expected);
      FAIL("a texel differs from the reference");
    }
  }
}

template <class Element, class Write>
void check_write(const FormatInfo& format, const GuardedMemory& memory, const ImageCall& call, Element element,
                 Write write) {
  std::vector<std::byte> expected(memory.bytes, memory.bytes + memory.size_bytes);
  for (uint32_t lanes = call.lanes; lanes != 0; lanes &= lanes - 1) {
    const uint32_t lane = std::countr_zero(lanes);
    if (element(lane) != nullptr)
      std::memcpy(&expected[element(lane) - memory.bytes], encoded(format, result_words(call, lane)).data(),
                  format.element_bytes);
  }
  write();
  REQUIRE(std::memcmp(memory.bytes, expected.data(), expected.size()) == 0);
}

}  // namespace

TEST_CASE("random fetches and writes reach the texels that they name, and no others", "[texel][random]") {
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Random random(seed);
    const VkFormat viewed = sampled_formats()[seed % sampled_formats().size()];
    if (find_format(viewed)->is_compressed()) continue;
    const ImageDim dim = random.one_in(4) ? ImageDim::d3 : ImageDim::d2;
    TestImage image(random.image(viewed, dim, dim == ImageDim::d2), random.guard());
    random.fill(image);
    for (uint32_t round = 0; round < 24; ++round) {
      ViewDescription description = random.view(image, dim);
      description.takes_fast_paths = !random.one_in(5);
      const ImageView view(image.image, description);
      const uint32_t level = random.one_in(2) ? 0 : random.below(image.image.description().levels);
      const Surface surface = image.image.surface(color, level);
      ImageCall call{.options = {.dim = dim, .lod_mode = LodMode::given, .arrayed = dim == ImageDim::d2},
                     .lanes = random.lanes()};
      call.lod.lane.fill(level);
      name_texels(random, call, {surface.width, surface.height, surface.layers});
      const auto element = [&](uint32_t lane) {
        const auto& [x, y, z, unused] = call.coordinate;
        const bool is_inside =
            x.lane[lane] < surface.width && y.lane[lane] < surface.height && z.lane[lane] < surface.layers;
        return is_inside ? surface.element(x.lane[lane], y.lane[lane], z.lane[lane]) : nullptr;
      };
      CAPTURE(seed, round, viewed);
      run(ImageOp::fetch, view, {}, call);
      check_fetch(*surface.format, description.components, call, element);
      choose_written_values(call, 3, round);
      check_write(*surface.format, image.memory, call, element, [&] { run(ImageOp::write, view, {}, call); });
    }
  }
}

TEST_CASE("a texel buffer is read and written up to its first and last byte, and no further", "[texel][random]") {
  for (uint32_t seed = 0; seed < seed_count(); ++seed) {
    Random random(seed);
    const FormatInfo& format = *find_format(sampled_formats()[seed % sampled_formats().size()]);
    if ((format_features(format.format).buffer & VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT) == 0) continue;
    const uint32_t count = 1 + random.below(40);
    const GuardedMemory memory(uint64_t{count} * format.element_bytes, random.one_in(4) ? Guard::before : Guard::after);
    for (uint64_t at = 0; at < memory.size_bytes; ++at) memory.bytes[at] = static_cast<std::byte>(random.engine());
    for (uint32_t round = 0; round < 12; ++round) {
      ImageCall call{.options = {.dim = ImageDim::buffer}, .lanes = random.lanes()};
      call.image.address = uint64_t{1} << base::address_offset_bits;
      call.image.range_bytes = memory.size_bytes;
      call.image.texel_format = format.format;
      name_texels(random, call, {count, 1, 1});
      for (uint32_t lane = 0; lane < 16 && round == 0; ++lane) call.coordinate[0].lane[lane] = count - 16 + lane;
      const auto element = [&](uint32_t lane) {
        const size_t index = call.coordinate[0].lane[lane];
        return index < count ? memory.bytes + index * format.element_bytes : nullptr;
      };
      CAPTURE(seed, round, format.format);
      run_on_memory(ImageOp::fetch, memory, call);
      check_fetch(format, {}, call, element);
      choose_written_values(call, 1, round);
      check_write(format, memory, call, element, [&] { run_on_memory(ImageOp::write, memory, call); });
    }
  }
}

}  // namespace tuff::texel::test
