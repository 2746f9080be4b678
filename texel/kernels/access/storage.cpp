// Access by whole coordinates: fetches, storage reads and writes, and the addresses that atomics use.
#include "texel/kernels/access/load.h"
#include "texel/kernels/image_functions.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

TUFF_INLINE Mask16 is_below(const I32x16& value, const I32x16& limit) {
  return as<uint32_t>(value) < as<uint32_t>(limit);
}

// Chooses each lane's level, and returns the lanes that named one of the view's.
TUFF_INLINE Mask16 choose_named_levels(LevelChoice& choice, const ViewState& view, const ImageCall& call) {
  const auto lowest = static_cast<int32_t>(view.min_lod);
  if (call.options.lod_mode != LodMode::given) {
    choose_one_level(choice, 0);
    return lowest == 0 ? -1 : 0;
  }
  const I32x16 levels = load_ints(call.lod);
  const Mask16 exists = (levels >= lowest) & (levels < static_cast<int32_t>(view.levels));
  choose_levels(choice, levels & exists, call.lanes);
  return exists;
}

// Takes the lanes that lie outside out of `valid`, and moves them to the level's first texel.
TUFF_INLINE TexelPosition named_position(const ViewState& view, const LevelLanes& level, const ImageCall& call,
                                         Mask16& valid) {
  const base::ImageOptions options = call.options;
  const auto axis = [&](int index) {
    const U32x16 value = load_words(call.coordinate[index]);
    return as<int32_t>(options.has_offset ? value + load_words(call.offset[index]) : value);
  };
  TexelPosition position{axis(0), 0, 0};
  if (options.dim != ImageDim::d1) position[1] = axis(1);
  if (options.dim == ImageDim::d3) {
    position[2] = axis(2);
  } else if (options.dim == ImageDim::attachment) {
    position[2] = clamp(load_ints(call.coordinate[2]), 0, level.size[2] - 1);
  } else if (options.arrayed || options.dim == ImageDim::cube) {
    position[2] = load_ints(call.coordinate[options.dim == ImageDim::d1 ? 1 : 2]);
  }
  TUFF_UNROLL for (int i = 0; i < 3; ++i) valid &= is_below(position[i], level.size[i]);

  const auto samples = static_cast<int32_t>(view.samples);
  if (options.has_sample) valid &= is_below(load_ints(call.sample), samples);
  TUFF_UNROLL for (I32x16& value : position) value &= valid;
  if (samples > 1) position[2] *= samples;
  if (options.has_sample) position[2] += load_ints(call.sample) & valid;
  return position;
}

// The elements that a write or an atomic may change. There are none if the format is null.
struct Targets {
  const FormatInfo* format = nullptr;
  uint32_t lanes = 0;
  TexelPointers pointers;
};

TUFF_INLINE Targets find_targets(const DeviceTables& tables, const ImageCall& call) {
  Targets targets;
  if (call.options.dim == ImageDim::buffer) {
    const TexelBuffer buffer = find_texel_buffer(tables, call.image);
    if (buffer.count == 0) return targets;
    const U32x16 indices = load_words(call.coordinate[0]);
    const Mask16 valid = indices < buffer.count;
    const LaneWords offsets = spill((indices & as<uint32_t>(valid)) * buffer.format->element_bytes);
    for (int lane = 0; lane < 16; ++lane) targets.pointers[lane] = buffer.texels + offsets.lane[lane];
    targets.format = buffer.format;
    targets.lanes = to_bits(valid) & call.lanes;
    return targets;
  }
  const ViewState* view = find_view(tables, call);
  if (view == nullptr || view->format->is_compressed() || view->has_conversion) return targets;
  LevelChoice choice;
  Mask16 valid = choose_named_levels(choice, *view, call);
  const PlaneLevels levels(view->planes[0], choice);
  targets.pointers = texel_pointers(levels, named_position(*view, levels.lanes, call, valid));
  targets.format = view->format;
  targets.lanes = to_bits(valid) & call.lanes;
  return targets;
}

void fetch_from_buffer(const DeviceTables& tables, ImageCall& call) {
  const TexelBuffer buffer = find_texel_buffer(tables, call.image);
  if (buffer.format == nullptr) return give_zeros(call);
  if (buffer.count == 0) return give_result(call, decode(*buffer.format, {0U, 0U, 0U, 0U}));
  const U32x16 indices = load_words(call.coordinate[0]);
  const Mask16 valid = indices < buffer.count;
  Texels texels =
      load_at_offsets(*buffer.format, buffer.texels, (indices & as<uint32_t>(valid)) * buffer.format->element_bytes);
  if (!all(valid)) replace_texels(texels, ~valid, *buffer.format, {});
  give_result(call, texels);
}

}  // namespace

TexelBuffer find_texel_buffer(const DeviceTables& tables, const base::Descriptor& descriptor) {
  const FormatInfo* format = find_format_number(descriptor.texel_format);
  if (format == nullptr || format->is_compressed() || format->is_ycbcr() || format->element_bytes > 16 ||
      format->aspects != VK_IMAGE_ASPECT_COLOR_BIT) {
    return {};
  }
  const base::AddressEntry& entry =
      tables.addresses[(descriptor.address >> base::address_offset_bits) % base::table_size];
  const uint64_t offset_bytes = descriptor.address & base::address_offset_mask;
  if (offset_bytes >= entry.size_bytes) return {.format = format};
  const uint64_t room_bytes = entry.size_bytes - offset_bytes;
  const uint32_t range_bytes =
      room_bytes < descriptor.range_bytes ? static_cast<uint32_t>(room_bytes) : descriptor.range_bytes;
  return {format, entry.base + offset_bytes, range_bytes / format->element_bytes};
}

void fetch_texels(const DeviceTables* tables, ImageCall* call) {
  if (call->options.dim == ImageDim::buffer) return fetch_from_buffer(*tables, *call);
  const ViewState* view = find_view(*tables, *call);
  if (view == nullptr) return give_zeros(*call);
  LevelChoice choice;
  Mask16 valid = choose_named_levels(choice, *view, *call);
  const PlaneLevels levels(view->planes[0], choice);
  const TexelPosition position = named_position(*view, levels.lanes, *call, valid);
  Texels texels = load_texels(levels, position);
  if ((to_bits(~valid) & call->lanes) != 0) replace_texels(texels, ~valid, *view->format, {});
  give_swizzled(*call, texels, view->swizzle, *view->format);
}

void write_texels(const DeviceTables* tables, ImageCall* call) {
  const Targets targets = find_targets(*tables, *call);
  if (targets.lanes == 0) return;
  store_elements(targets.format->element_bytes, encode_inline(*targets.format, read_result(*call)), targets.lanes,
                 [&](int lane) { return targets.pointers[lane]; });
}

void find_texel_addresses(const DeviceTables* tables, ImageCall* call) {
  const Targets targets = find_targets(*tables, *call);
  give_zeros(*call);
  if (targets.lanes == 0) return;
  // An atomic on a smaller element would change its neighbours, and a misaligned one may trap.
  const uint32_t element_bytes = targets.format->element_bytes;
  if (element_bytes != 4 && element_bytes != 8) return;
  for (uint32_t lanes = targets.lanes; lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    const auto address = reinterpret_cast<uint64_t>(targets.pointers[lane]);
    if ((address & (element_bytes - 1)) != 0) continue;
    call->texel[0].lane[lane] = static_cast<uint32_t>(address);
    call->texel[1].lane[lane] = static_cast<uint32_t>(address >> 32);
  }
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL
