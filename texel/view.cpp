#include "texel/view.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "base/cpu/float_mode.h"

namespace tuff::texel {
namespace {

Swizzle to_swizzle(const VkComponentMapping& mapping) {
  const std::array<VkComponentSwizzle, 4> components{mapping.r, mapping.g, mapping.b, mapping.a};
  Swizzle swizzle = identity_swizzle;
  for (size_t i = 0; i < 4; ++i) {
    const VkComponentSwizzle component = components[i];
    if (component == VK_COMPONENT_SWIZZLE_ZERO) swizzle[i] = swizzle_zero;
    if (component == VK_COMPONENT_SWIZZLE_ONE) swizzle[i] = swizzle_one;
    if (component >= VK_COMPONENT_SWIZZLE_R && component <= VK_COMPONENT_SWIZZLE_A) {
      swizzle[i] = static_cast<uint8_t>(component - VK_COMPONENT_SWIZZLE_R);
    }
  }
  return swizzle;
}

// The part of one aspect that the view covers at one of the image's levels.
Surface viewed_surface(const Image& image, const ViewDescription& view, VkImageAspectFlagBits aspect, uint32_t level) {
  Surface surface = image.surface(aspect, level);
  const FormatInfo* format = find_format(aspect_format(view.format, aspect));
  // A view in a format of another size is invalid, and would reach outside the image.
  if (format != nullptr && format->element_bytes == surface.format->element_bytes && format->plane_count == 1) {
    surface.format = format;
  }
  const bool is_3d = view.type == VK_IMAGE_VIEW_TYPE_3D;
  const uint32_t first_layer = std::min(is_3d ? view.first_slice : view.range.baseArrayLayer, surface.layers - 1);
  surface.layers = std::clamp(is_3d ? view.slice_count : view.range.layerCount, 1U, surface.layers - first_layer);
  if (surface.texels != nullptr) surface.texels += first_layer * surface.layer_pitch_bytes;
  return surface;
}

ViewPlane viewed_plane(const Image& image, const ViewDescription& view, VkImageAspectFlagBits aspect,
                       uint32_t first_level, uint32_t levels) {
  ViewPlane plane;
  for (uint32_t level = 0; level < levels; ++level) {
    const Surface surface = viewed_surface(image, view, aspect, first_level + level);
    if (level == 0) plane.texels = surface.texels;
    plane.format = surface.format;
    // An uncompressed view of a compressed image has one texel for each block.
    const VkExtent3D extent = image.extent_texels(aspect, first_level + level);
    const auto offset_bytes = static_cast<uint64_t>(surface.texels - plane.texels);
    plane.levels[level] = {.width = std::min(extent.width, surface.width * surface.format->block_width),
                           .height = std::min(extent.height, surface.height * surface.format->block_height),
                           .row_pitch_bytes = surface.row_pitch_bytes,
                           .offset_bytes = static_cast<uint32_t>(offset_bytes),
                           .depth = surface.layers,
                           .slice_pitch_bytes = static_cast<uint32_t>(surface.sample_pitch_bytes),
                           .wide_slice_pitch_bytes = surface.sample_pitch_bytes,
                           .wide_offset_bytes = offset_bytes};
    plane.is_compact = offset_bytes + surface.layers * surface.layer_pitch_bytes <= INT32_MAX;
  }
  plane.levels[levels] = plane.levels[levels - 1];
  if (image.sparse() == nullptr) return plane;
  const Surface whole = image.surface(aspect, first_level);
  plane.is_compact = false;
  plane.sparse = {image.sparse(), first_level, first_level + levels - 1,
                  static_cast<uint32_t>(static_cast<uint64_t>(plane.texels - whole.texels) / whole.layer_pitch_bytes)};
  if (view.shows_residency)
    plane.sparse.shows_residency_of = std::exchange(plane.format, find_format(VK_FORMAT_R32_SFLOAT));
  return plane;
}

// Reads each pair of texels twice: as two elements for luma, and as one for chroma.
void split_packed_422(ViewState& state) {
  std::array<VkFormat, 2> formats{VK_FORMAT_R8G8_UNORM, VK_FORMAT_R8G8B8A8_UNORM};
  const uint32_t bits = state.format->channels[0].bits;
  if (bits == 10) formats = {VK_FORMAT_R10X6G10X6_UNORM_2PACK16, VK_FORMAT_R10X6G10X6B10X6A10X6_UNORM_4PACK16};
  if (bits == 12) formats = {VK_FORMAT_R12X4G12X4_UNORM_2PACK16, VK_FORMAT_R12X4G12X4B12X4A12X4_UNORM_4PACK16};
  if (bits == 16) formats = {VK_FORMAT_R16G16_UNORM, VK_FORMAT_R16G16B16A16_UNORM};
  state.plane_count = 2;
  state.planes[1] = state.planes[0];
  for (size_t i = 0; i < 2; ++i) state.planes[i].format = find_format(formats[i]);
  for (ViewLevel& level : state.planes[1].levels) level.width = (level.width + 1) / 2;
}

void choose_paths(ViewPlane& plane, const Swizzle& swizzle, bool takes_fast_paths) {
  const FormatInfo& format = *plane.format;
  const FormatInfo& decoded = format.is_compressed() ? *find_format(format.parts[0]) : format;
  plane.layout = make_channel_layout(format, decoded, swizzle);
  plane.load_path = choose_load_path(format);
  for (ViewLevel& level : plane.levels) {
    const std::array size{static_cast<int32_t>(level.width), static_cast<int32_t>(level.height)};
    level.size_steps = {static_cast<float>(size[0] * weight_one), static_cast<float>(size[1] * weight_one)};
    level.last_steps = {(size[0] - 1) * weight_one, (size[1] - 1) * weight_one};
  }
  for (size_t level = 0; level < plane.levels.size(); ++level) {
    const auto words = std::bit_cast<std::array<uint32_t, sizeof(ViewLevel) / 4>>(plane.levels[level]);
    for (size_t word = 0; word < level_column_count; ++word) plane.level_columns[word][level] = words[word];
  }
  plane.is_compact = plane.is_compact && takes_fast_paths;
  if (!takes_fast_paths) return;
  plane.has_plain_rows = plane.is_compact && !format.is_compressed() && format.element_bytes <= 16;
  plane.is_large = plane.levels[0].wide_slice_pitch_bytes > uint64_t{128} << 10;
  plane.square_path = choose_square_path(format, plane.is_compact);
  plane.is_power_of_two = std::has_single_bit(plane.levels[0].width) && std::has_single_bit(plane.levels[0].height);
  plane.weigh_path = choose_weigh_path(decoded);
  plane.compare_path = choose_compare_path(decoded);
  if (plane.weigh_path == WeighPath::general) return;
  plane.border_elements = {
      {{}, encode_clear_value(decoded, {{0, 0, 0, 1}}), encode_clear_value(decoded, {{1, 1, 1, 1}})}};
}

// Alpha always comes from the first plane: where that has none, it reads as one.
std::array<PlaneChannel, 4> find_channel_sources(const FormatInfo& format) {
  if (format.encoding == Encoding::luma_first_422) return {{{1, 3}, {0, 0}, {1, 1}, {0, 3}}};
  if (format.encoding == Encoding::chroma_first_422) return {{{1, 2}, {0, 1}, {1, 0}, {0, 3}}};
  if (format.plane_count == 2) return {{{1, 1}, {0, 0}, {1, 0}, {0, 3}}};
  if (format.plane_count == 3) return {{{2, 0}, {0, 0}, {1, 0}, {0, 3}}};
  return {{{0, 0}, {0, 1}, {0, 2}, {0, 3}}};
}

}  // namespace

ImageView::ImageView(const Image& image, const ViewDescription& description) {
  const base::ScopedFloatMode float_mode;
  const FormatInfo& image_format = *find_format(image.description().format);
  const VkImageSubresourceRange& range = description.range;
  const uint32_t first_level = std::min(range.baseMipLevel, image.description().levels - 1);
  const auto aspect = static_cast<VkImageAspectFlagBits>(range.aspectMask & (0 - range.aspectMask));

  state_.type = description.type;
  state_.levels = std::clamp(range.levelCount, 1U, std::min(image.description().levels - first_level, max_levels));
  state_.samples = image.description().samples;
  state_.min_lod = std::max(0.0F, description.min_lod - static_cast<float>(first_level));
  state_.min_lod = std::min(state_.min_lod, static_cast<float>(state_.levels - 1));
  state_.lowest_level_steps = {to_level_steps(state_.min_lod, VK_SAMPLER_MIPMAP_MODE_NEAREST),
                               to_level_steps(state_.min_lod, VK_SAMPLER_MIPMAP_MODE_LINEAR)};

  if (image_format.plane_count > 1 && aspect == VK_IMAGE_ASPECT_COLOR_BIT) {
    state_.format = &image_format;
    state_.plane_count = image_format.plane_count;
    for (uint32_t i = 0; i < image_format.plane_count; ++i) {
      const auto plane = static_cast<VkImageAspectFlagBits>(VK_IMAGE_ASPECT_PLANE_0_BIT << i);
      state_.planes[i] = viewed_plane(image, description, plane, first_level, state_.levels);
    }
  } else {
    state_.planes[0] = viewed_plane(image, description, aspect, first_level, state_.levels);
    state_.format = state_.planes[0].format;
    if (state_.format->is_ycbcr()) split_packed_422(state_);
  }

  state_.has_conversion = description.conversion != nullptr || state_.format->is_ycbcr();
  if (description.conversion != nullptr) state_.conversion = *description.conversion;
  state_.conversion_swizzle = to_swizzle(state_.conversion.components);
  state_.channel_sources = find_channel_sources(*state_.format);

  const Swizzle swizzle = state_.has_conversion ? identity_swizzle : to_swizzle(description.components);
  for (uint32_t i = 0; i < state_.plane_count; ++i)
    choose_paths(state_.planes[i], swizzle, description.takes_fast_paths);
  state_.holds_integers = state_.format->is_integer();
  state_.layers = state_.planes[0].levels[state_.levels - 1].depth;
  state_.is_plain =
      state_.planes[0].has_plain_rows && state_.samples == 1 && !state_.has_conversion && state_.min_lod == 0;

  for (uint32_t i = 0; i < 4; ++i)
    state_.direct_paths[i / 2][i % 2] = find_direct_paths(state_, i / 2 != 0, i % 2 != 0);

  for (uint32_t i = 0; i < state_.levels && state_.planes[0].texels != nullptr; ++i) {
    const ViewLevel& level = state_.planes[0].levels[i];
    sizes_.levels[i] = {level.width, level.height, level.depth, state_.planes[0].levels[0].depth / 6};
  }
  static_assert(offsetof(ImageView, sizes_) == 0);

  // A tile would lie across several of a 3D image's blocks.
  if (image.sparse() != nullptr && image.description().type == VK_IMAGE_TYPE_3D) return;
  // An attachment has every depth and stencil aspect of its image, whatever the view's mask says.
  if ((image_format.aspects & VK_IMAGE_ASPECT_COLOR_BIT) != 0) {
    color_or_depth_ = viewed_surface(image, description, aspect, first_level);
  }
  if ((image_format.aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0) {
    color_or_depth_ = viewed_surface(image, description, VK_IMAGE_ASPECT_DEPTH_BIT, first_level);
  }
  if ((image_format.aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0) {
    stencil_ = viewed_surface(image, description, VK_IMAGE_ASPECT_STENCIL_BIT, first_level);
  }
}

void ImageView::add_residency(const Image& image, ViewDescription description) {
  if (image.sparse() == nullptr) return;
  description.components = {};
  description.conversion = nullptr;
  description.shows_residency = true;
  residency_ = std::make_shared<ImageView>(image, description);
}

Surface ImageView::attachment(VkImageAspectFlagBits aspect) const {
  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) return stencil_;
  if (color_or_depth_.format == nullptr) return {};
  const bool holds_depth = color_or_depth_.format->aspects == VK_IMAGE_ASPECT_DEPTH_BIT;
  return holds_depth == (aspect == VK_IMAGE_ASPECT_DEPTH_BIT) ? color_or_depth_ : Surface{};
}

}  // namespace tuff::texel
