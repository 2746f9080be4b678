#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "base/abi/image_abi.h"
#include "check/memory/regions.h"
#include "texel/view.h"

namespace tuff::check {
namespace {

using base::ImageDim;
using base::LodMode;
namespace image_word = base::image_word;

struct TexelPlace {
  uint32_t level = 0;
  std::array<uint32_t, 3> at{};  // The last is the layer, unless the view is 3D.
};

struct LaneAccess {
  const base::InspectCall& call;
  uint32_t lane;
  base::ImageOptions options;
  const texel::ViewState& view;

  [[nodiscard]] uint32_t word(uint32_t index) const { return call.word(index, lane); }
  [[nodiscard]] float real(uint32_t index) const { return std::bit_cast<float>(word(index)); }
  [[nodiscard]] uint32_t axes() const { return options.dim == ImageDim::d1 ? 1 : options.dim == ImageDim::d3 ? 3 : 2; }
};

TexelPlace fetched_place(const LaneAccess& access) {
  TexelPlace place{access.options.lod_mode == LodMode::given ? access.word(image_word::lod) : 0};
  for (uint32_t axis = 0; axis < access.axes(); ++axis) place.at[axis] = access.word(image_word::coordinate + axis);
  const ImageDim dim = access.options.dim;
  if (access.options.arrayed || dim == ImageDim::cube || dim == ImageDim::attachment)
    place.at[2] = access.word(image_word::coordinate + access.axes());
  if (dim == ImageDim::attachment) place.at[2] = std::min(place.at[2], access.view.layers - 1);
  return place;
}

// From the quad's differences, for a flat image.
float implicit_lod(const LaneAccess& access, const texel::SamplerState& sampler) {
  const uint32_t corner = access.lane & ~3U;
  const auto length = [&](uint32_t other) {
    const auto step = [&](uint32_t axis) {
      const auto at = [&](uint32_t lane) {
        return std::bit_cast<float>(access.call.word(image_word::coordinate + axis, lane));
      };
      return at(other) - at(corner);
    };
    const texel::ViewLevel& level = access.view.planes[0].levels[0];
    return std::hypot(step(0) * static_cast<float>(level.width), step(1) * static_cast<float>(level.height));
  };
  const float longer = std::max(length(corner + 1), length(corner + 2));
  return std::log2(std::max(std::min(length(corner + 1), length(corner + 2)), longer / sampler.max_anisotropy));
}

std::optional<uint32_t> sampled_level(const LaneAccess& access, const texel::SamplerState& sampler) {
  const LodMode mode = access.options.lod_mode;
  if (access.view.levels == 1 || mode == LodMode::none) return 0;
  const bool is_implicit = mode == LodMode::implicit || mode == LodMode::bias;
  if (mode == LodMode::gradient || access.options.has_min_lod || (is_implicit && access.options.dim != ImageDim::d2))
    return std::nullopt;
  float lod = sampler.lod_bias + (mode != LodMode::implicit ? access.real(image_word::lod) : 0);
  if (is_implicit) lod += implicit_lod(access, sampler);
  if (std::isnan(lod)) return std::nullopt;
  lod = std::max(std::min(std::max(lod, sampler.min_lod), sampler.max_lod), access.view.min_lod);
  return static_cast<uint32_t>(std::ceil(std::clamp(lod, 0.0F, static_cast<float>(access.view.levels - 1)) - 0.5F));
}

// Vulkan, "Cube Map Face Selection". Leaves the face's own coordinates in the first two.
uint32_t select_face(std::array<float, 3>& at) {
  const auto [x, y, z] = at;
  const uint32_t axis = std::abs(z) >= std::max(std::abs(x), std::abs(y)) ? 2 : std::abs(y) >= std::abs(x) ? 1 : 0;
  const uint32_t face = 2 * axis + (at[axis] < 0 ? 1 : 0);
  const std::array<std::array<float, 2>, 6> sides = {{{-z, -y}, {z, -y}, {x, z}, {x, -z}, {x, -y}, {-x, -y}}};
  const float scale = 0.5F / std::abs(at[axis]);
  at = {sides[face][0] * scale + 0.5F, sides[face][1] * scale + 0.5F, 0};
  return face;
}

std::optional<TexelPlace> sampled_place(const LaneAccess& access, const texel::SamplerState& sampler) {
  const std::optional<uint32_t> level = sampled_level(access, sampler);
  if (!level) return std::nullopt;
  const texel::ViewLevel& sizes = access.view.planes[0].levels[*level];
  const bool is_cube = access.options.dim == ImageDim::cube;
  const uint32_t given_axes = is_cube ? 3 : access.axes();
  std::array<float, 3> at{};
  for (uint32_t axis = 0; axis < given_axes; ++axis) at[axis] = access.real(image_word::coordinate + axis);

  TexelPlace place{*level};
  if (access.options.arrayed) {
    const uint32_t count = std::max(sizes.depth / (is_cube ? 6 : 1), 1U);
    const float layer = std::nearbyint(access.real(image_word::coordinate + given_axes));
    place.at[2] = layer > 0 ? static_cast<uint32_t>(std::min(layer, static_cast<float>(count - 1))) : 0;
  }
  if (is_cube) place.at[2] = 6 * place.at[2] + select_face(at);
  for (uint32_t axis = 0; axis < access.axes(); ++axis) {
    const auto size = static_cast<float>(std::array{sizes.width, sizes.height, sizes.depth}[axis]);
    const VkSamplerAddressMode mode = sampler.address_modes[axis];
    float texel = sampler.unnormalized_coordinates ? at[axis] : at[axis] * size;
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && !is_cube) texel -= std::floor(texel / size) * size;
    if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE) texel = std::min(std::max(texel, 0.0F), size - 0.5F);
    const bool is_inside = texel >= 0 && texel < size;
    if (!is_inside) return std::nullopt;
    place.at[axis] = static_cast<uint32_t>(texel);
  }
  return place;
}

Bytes buffer_texel(const base::DeviceTables& tables, const base::InspectCall& call, uint32_t lane) {
  const base::AddressEntry rest = base::resolve_address(tables.addresses, call.wide_word(image_word::address, lane));
  const texel::FormatInfo* format = texel::find_format_number(call.word(image_word::format, lane));
  if (format == nullptr) return {};
  const uint64_t offset = uint64_t{call.word(image_word::coordinate, lane)} * format->element_bytes;
  if (offset + format->element_bytes > std::min<uint64_t>(rest.size_bytes, call.word(image_word::view, lane)))
    return {};
  return {rest.base + offset, format->element_bytes};
}

}  // namespace

Bytes find_texel(const base::DeviceTables& tables, const base::InspectCall& call, uint32_t lane) {
  const auto options = std::bit_cast<base::ImageOptions>(call.wide_word(image_word::options, lane));
  if (options.dim == ImageDim::buffer) return buffer_texel(tables, call, lane);
  const auto* view =
      static_cast<const texel::ImageView*>(tables.image_views[call.word(image_word::view, lane) % base::table_size]);
  if (view == nullptr || options.has_offset) return {};
  const LaneAccess access{call, lane, options, view->state()};
  const texel::ViewPlane& plane = access.view.planes[0];
  if (plane.texels == nullptr || plane.sparse.image != nullptr || access.view.has_conversion) return {};

  std::optional<TexelPlace> place;
  if ((access.word(image_word::flags) & base::access_flag::is_filtered) == 0) {
    place = fetched_place(access);
  } else if (const void* sampler = tables.samplers[access.word(image_word::sampler) % base::table_size]) {
    place = sampled_place(access, static_cast<const texel::Sampler*>(sampler)->state());
  }
  if (!place || place->level >= access.view.levels) return {};
  const texel::ViewLevel& level = plane.levels[place->level];
  const auto [x, y, z] = place->at;
  const uint32_t sample = options.has_sample ? access.word(image_word::sample) : 0;
  if (x >= level.width || y >= level.height || z >= level.depth || sample >= access.view.samples) return {};
  const texel::FormatInfo& format = *plane.format;
  return {plane.texels + level.wide_offset_bytes +
              (uint64_t{z} * access.view.samples + sample) * level.wide_slice_pitch_bytes +
              uint64_t{y / format.block_height} * level.row_pitch_bytes +
              uint64_t{x / format.block_width} * format.element_bytes,
          format.element_bytes};
}

}  // namespace tuff::check
