// Access by whole coordinates: fetches, storage reads and writes, and the addresses that atomics use.
#include "texel/kernels/access/load.h"
#include "texel/kernels/access/read.h"
#include "texel/kernels/access/runs.h"
#include "texel/kernels/common_formats.h"
#include "texel/sparse.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

TUFF_INLINE Mask16 is_below(const I32x16& value, const I32x16& limit) {
  return as<uint32_t>(value) < as<uint32_t>(limit);
}

TUFF_INLINE U32x16 named_coordinate(base::ImageOptions options, const ImageCall& call, int axis) {
  const U32x16 value = load_words(call.coordinate[axis]);
  return options.has_offset ? value + load_words(call.offset[axis]) : value;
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
  const auto axis = [&](int index) { return as<int32_t>(named_coordinate(options, call, index)); };
  TexelPosition position{axis(0), 0, 0};
  if (options.dim != ImageDim::d1) position[1] = axis(1);
  if (options.dim == ImageDim::d3) {
    position[2] = axis(2);
  } else if (options.arrayed || options.dim == ImageDim::cube || options.dim == ImageDim::attachment) {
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

// Most accesses are to one level of a compact 2D or 3D image, with no sample. They need so little that
// looking for anything else would double their cost.
struct PlainAccess {
  U32x16 offsets_bytes;
  Mask16 valid;
};

TUFF_INLINE bool may_be_plain(const ViewState* view, base::ImageOptions options) {
  return view != nullptr && view->is_plain && options.dim != ImageDim::d1 && !options.has_sample;
}

// Null unless the lanes name one level, and the view has it.
TUFF_INLINE const ViewLevel* shared_level(const ViewState& view, base::ImageOptions options, const ImageCall& call) {
  // Most name the first, and a branch lets the loads go ahead without the answer.
  if (options.lod_mode != LodMode::given || !any(load_words(call.lod) != 0U)) [[likely]]
    return view.planes[0].levels.data();
  const uint32_t level = call.lod.lane[std::countr_zero(call.lanes | 0x8000U)];
  const bool is_shared = (to_bits(load_words(call.lod) != level) & call.lanes) == 0;
  return is_shared && level < view.levels ? &view.planes[0].levels[level] : nullptr;
}

TUFF_INLINE PlainAccess plain_access(const ViewLevel& level, uint32_t element_bytes, base::ImageOptions options,
                                     const ImageCall& call) {
  const U32x16 x = named_coordinate(options, call, 0);
  const U32x16 y = named_coordinate(options, call, 1);
  PlainAccess access{x * element_bytes + y * level.row_pitch_bytes + level.offset_bytes,
                     (x < level.width) & (y < level.height)};
  if (options.arrayed || options.dim != ImageDim::d2) {
    const U32x16 slice =
        options.dim == ImageDim::d3 ? named_coordinate(options, call, 2) : load_words(call.coordinate[2]);
    access.offsets_bytes += slice * level.slice_pitch_bytes;
    access.valid &= slice < level.depth;
  }
  // A branch, so that the loads need not wait for the comparisons.
  if (!all(access.valid)) [[unlikely]]
    access.offsets_bytes = load_words(spill(access.offsets_bytes & as<uint32_t>(access.valid)));
  return access;
}

// The elements that a write or an atomic may change. There are none if the format is null.
struct Targets {
  const FormatInfo* format = nullptr;
  uint32_t lanes = 0;
  TexelPointers pointers;
};

TUFF_INLINE Targets find_targets(const DeviceTables& tables, const ImageCall& call) {
  if (call.options.dim == ImageDim::buffer) {
    const TexelBuffer buffer = find_texel_buffer(tables, call.image);
    if (buffer.count == 0) return {};
    const U32x16 indices = load_words(call.coordinate[0]);
    const Mask16 valid = indices < buffer.count;
    const uint32_t lanes = to_bits(valid) & call.lanes;
    return {buffer.format, lanes & ~find_missing_elements(tables, call, buffer, lanes),
            to_pointers(buffer.texels, (indices & as<uint32_t>(valid)) * buffer.format->element_bytes)};
  }
  const ViewState* view = find_view(tables, call);
  if (view == nullptr || view->format->is_compressed() || view->format->element_bytes > 16 || view->has_conversion)
    return {};
  LevelChoice choice;
  Mask16 valid = choose_named_levels(choice, *view, call);
  const PlaneLevels levels(view->planes[0], choice);
  const TexelPosition position = named_position(*view, levels.lanes, call, valid);
  Targets targets{view->format, to_bits(valid) & call.lanes, texel_pointers(levels, position)};
  for (uint32_t lane = 0; lane < 16 && view->planes[0].sparse.image != nullptr; ++lane) {
    if (targets.pointers[lane] == SparseImage::zeros()) targets.lanes &= ~(1U << lane);
  }
  return targets;
}

__attribute__((noinline)) void fetch_from_buffer(const DeviceTables& tables, ImageCall& call) {
  const TexelBuffer buffer = find_texel_buffer(tables, call.image);
  if (buffer.format == nullptr) return give_zeros(call);
  const ChannelLayout& layout = plain_channel_layout(*buffer.format);
  if (buffer.count == 0) return give_elements(layout, {0U, 0U, 0U, 0U}, call);
  const U32x16 indices = load_words(call.coordinate[0]);
  const Mask16 valid = indices < buffer.count;
  read_buffer_texels(layout, buffer.texels,
                     {spill((indices & as<uint32_t>(valid)) * layout.element_bytes), &call, to_bits(valid)});
}

__attribute__((noinline)) void fetch_from_any_view(const ViewState& view, ImageCall& call, TexelReads& reads) {
  LevelChoice choice;
  Mask16 valid = choose_named_levels(choice, view, call);
  const ViewPlane& plane = view.planes[0];
  const PlaneLevels levels(plane, choice);
  const TexelPosition position = named_position(view, levels.lanes, call, valid);
  if (plane.has_plain_rows) return reads.add(call, texel_offsets_bytes(levels, position), to_bits(valid));
  Elements elements{0U, 0U, 0U, 0U};
  load_texels(levels, {&position, 1}, call.lanes, &elements);
  for (U32x16& word : elements) word &= as<uint32_t>(valid);
  give_elements(plane.layout, elements, call);
}

// The centre of a coarse fragment may lie past the edge, and a layered pass may read an attachment of one layer.
TUFF_INLINE void clamp_to_attachment(const ViewLevel& level, ImageCall& call) {
  const std::array size = {level.width, level.height, level.depth};
  TUFF_UNROLL for (size_t i = 0; i < 3; ++i)
      store(&call.coordinate[i], min(load_words(call.coordinate[i]), size[i] - 1));
}

TUFF_INLINE void locate_fetches(const ViewState& view, base::ImageOptions options, Calls calls, TexelReads& reads) {
  const ViewPlane& plane = view.planes[0];
  const bool is_plain = may_be_plain(&view, options);
  for (ImageCall* call : calls) {
    if (options.dim == ImageDim::attachment) clamp_to_attachment(plane.levels[0], *call);
    const ViewLevel* level = is_plain ? shared_level(view, options, *call) : nullptr;
    if (level == nullptr) [[unlikely]] {
      fetch_from_any_view(view, *call, reads);
      continue;
    }
    const PlainAccess access = plain_access(*level, plane.layout.element_bytes, options, *call);
    reads.add(*call, access.offsets_bytes, to_bits(access.valid));
  }
}

TUFF_INLINE void fetch_from_view(const ViewState& __restrict view, Calls calls) {
  const ViewPlane& plane = view.planes[0];
  const base::ImageOptions options = calls[0]->options;
  TexelReads reads;
  // The commonest instruction gets a loop with no choices in it.
  const bool is_flat = options.dim == ImageDim::d2 && !options.arrayed && !options.has_offset && !options.has_sample;
  is_flat ? locate_fetches(view, {.lod_mode = options.lod_mode}, calls, reads)
          : locate_fetches(view, options, calls, reads);
  read_image_texels(plane.layout, plane.texels, reads.all());
  prefetch_rows_below(plane, reads.all());
}

__attribute__((noinline)) void write_to_any_target(const DeviceTables& tables, const ImageCall& call) {
  const Targets targets = find_targets(tables, call);
  if (targets.lanes == 0) return;
  store_elements(targets.format->element_bytes, encode_inline(*targets.format, read_result(call)), targets.lanes,
                 [&](int lane) { return targets.pointers[lane]; });
}

}  // namespace

TexelBuffer find_texel_buffer(const DeviceTables& tables, const base::Descriptor& descriptor) {
  const FormatInfo* format = find_format_number(descriptor.texel_format);
  if (format == nullptr || format->is_compressed() || format->is_ycbcr() || format->element_bytes > 16 ||
      format->aspects != VK_IMAGE_ASPECT_COLOR_BIT) {
    return {};
  }
  const base::AddressEntry& entry =
      tables.addresses[(descriptor.address >> base::address_offset_bits) % base::address_slot_count];
  const uint64_t offset_bytes = descriptor.address & base::address_offset_mask;
  if (offset_bytes >= entry.size_bytes) return {.format = format};
  const uint64_t room_bytes = entry.size_bytes - offset_bytes;
  const uint32_t range_bytes =
      room_bytes < descriptor.range_bytes ? static_cast<uint32_t>(room_bytes) : descriptor.range_bytes;
  return {format, entry.base + offset_bytes, range_bytes / format->element_bytes};
}

void fetch_texels(const DeviceTables* tables, ImageCall* call) {
  for_each_run_of_calls(call, [&](Calls calls) __attribute__((always_inline)) {
    if (call->options.dim == ImageDim::buffer) {
      for (ImageCall* each : calls) fetch_from_buffer(*tables, *each);
      return;
    }
    const ViewState* view = find_view(*tables, *calls[0]);
    view != nullptr ? fetch_from_view(*view, calls) : give_zeros(calls);
  });
}

void write_texels(const DeviceTables* tables, ImageCall* call) {
  const ViewState* view = call->options.dim == ImageDim::buffer ? nullptr : find_view(*tables, *call);
  const ViewLevel* level = may_be_plain(view, call->options) ? shared_level(*view, call->options, *call) : nullptr;
  if (level == nullptr) return write_to_any_target(*tables, *call);
  const FormatInfo& format = *view->format;
  const PlainAccess access = plain_access(*level, format.element_bytes, call->options, *call);
  store_at_offsets(format.element_bytes, encode_inline(format, read_result(*call)), to_bits(access.valid) & call->lanes,
                   view->planes[0].texels, access.offsets_bytes);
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
