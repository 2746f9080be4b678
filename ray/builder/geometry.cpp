#include "ray/builder/geometry.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/values/unaligned.h"

namespace tuff::ray {
namespace {

using base::read_unaligned;
using texel::Numeric;

float half_to_float(uint32_t bits) {
  constexpr uint32_t all_exponent = 0x7C00;
  const uint32_t rest = (bits & 0x7FFF) << 13;
  const float size = (bits & all_exponent) == all_exponent ? std::bit_cast<float>(rest | 0x7F80'0000)
                                                           : std::bit_cast<float>(rest) * 0x1p112F;
  return (bits & 0x8000) != 0 ? -size : size;
}

float decode_vertex_channel(const std::byte* vertex, texel::Channel channel, Numeric numeric) {
  const std::byte* first = vertex + channel.shift_bits / 8;
  if (channel.bits == 0) return 0;
  if (channel.bits == 32) return read_unaligned<float>(first);
  if (channel.bits == 64) return static_cast<float>(read_unaligned<double>(first));
  const uint32_t shift = channel.shift_bits % 8;
  uint32_t word = 0;
  for (uint32_t at = 0; 8 * at < shift + channel.bits; ++at) word |= std::to_integer<uint32_t>(first[at]) << 8 * at;
  const uint32_t most = (1U << channel.bits) - 1;
  const uint32_t code = word >> shift & most;
  const auto with_sign = static_cast<float>(static_cast<int32_t>(code << (32 - channel.bits)) >> (32 - channel.bits));
  switch (numeric) {
    case Numeric::unorm:
      return static_cast<float>(code) / static_cast<float>(most);
    case Numeric::snorm:
      return std::max(with_sign / static_cast<float>(most >> 1), -1.0F);
    case Numeric::uscaled:
      return static_cast<float>(code);
    case Numeric::sscaled:
      return with_sign;
    default:
      return half_to_float(code);
  }
}

// How many elements of that size start a stride apart within the memory.
uint64_t elements_in(base::AddressEntry memory, uint64_t size_bytes, uint64_t stride_bytes) {
  if (memory.size_bytes < size_bytes) return 0;
  return stride_bytes == 0 ? UINT64_MAX : (memory.size_bytes - size_bytes) / stride_bytes + 1;
}

}  // namespace

bool is_vertex_format(VkFormat format) {
  const texel::FormatInfo* info = texel::find_format(format);
  return info != nullptr && (texel::format_features(format).buffer & VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT) != 0 &&
         info->encoding == texel::Encoding::plain && !info->is_integer() && info->numeric != Numeric::ufloat &&
         info->channels[1].bits != 0;
}

GeometryReader::GeometryReader(const Geometry& geometry, Contents contents, const AddressSpace& space)
    : space_(space),
      contents_(contents),
      count_(geometry.range.primitiveCount),
      is_opaque_(geometry.is_opaque),
      is_array_of_pointers_(geometry.is_array_of_pointers),
      stride_bytes_(geometry.stride_bytes),
      index_bytes_(geometry.index_bytes),
      first_vertex_(geometry.range.firstVertex) {
  const auto resolve = [&](uint64_t address, uint32_t offset_bytes) {
    return address != 0 ? space.resolve(address + offset_bytes) : base::AddressEntry{};
  };
  uint64_t start = geometry.data + (index_bytes_ != 0 ? 0 : geometry.range.primitiveOffset);
  // Vertices may start below their allocation, as long as those that are used lie in it.
  const uint64_t gap_bytes = (0 - start) & base::address_offset_mask;
  if (contents == Contents::triangles && space.host_handles == nullptr && gap_bytes <= base::address_reach_bytes &&
      stride_bytes_ != 0) {
    first_element_ = base::divide_up(gap_bytes, stride_bytes_);
    start += first_element_ * stride_bytes_;
  }
  const base::AddressEntry data = geometry.data != 0 ? space.resolve(start) : base::AddressEntry{};
  data_ = data.base;
  if (contents == Contents::instances) {
    stride_bytes_ = is_array_of_pointers_ ? sizeof(uint64_t) : sizeof(VkAccelerationStructureInstanceKHR);
    element_count_ = elements_in(data, stride_bytes_, stride_bytes_);
    return;
  }
  if (contents == Contents::boxes) {
    element_count_ = elements_in(data, sizeof(VkAabbPositionsKHR), stride_bytes_);
    return;
  }

  if (!is_vertex_format(geometry.vertex_format)) return;
  const texel::FormatInfo* format = texel::find_format(geometry.vertex_format);
  if (format->channels[2].bits != 32) format_ = format;
  // The fourth channel is not read, so it may lie past the end.
  uint32_t used_bits = 0;
  for (uint32_t axis = 0; axis < 3; ++axis)
    used_bits = std::max<uint32_t>(used_bits, format->channels[axis].shift_bits + format->channels[axis].bits);
  element_count_ = elements_in(data, base::divide_up(used_bits, 8), stride_bytes_);
  if (index_bytes_ != 0) {
    const base::AddressEntry indices = resolve(geometry.indices, geometry.range.primitiveOffset);
    indices_ = indices.base;
    index_count_ = indices.size_bytes / index_bytes_;
  }
  if (geometry.transform == 0) return;
  const base::AddressEntry transform = resolve(geometry.transform, geometry.range.transformOffset);
  if (transform.size_bytes < sizeof(base::Transform)) {
    element_count_ = 0;
    return;
  }
  const auto rows = read_unaligned<base::Transform>(transform.base);
  std::array<Point, 4>& columns = transform_.emplace();
  for (size_t column = 0; column < 4; ++column)
    columns[column] = Point{rows[0][column], rows[1][column], rows[2][column], 0};
}

Point GeometryReader::decode(const std::byte* vertex) const {
  Point point = format_ == nullptr ? read_point(vertex) : Point{};
  for (int axis = 0; format_ != nullptr && axis < 3; ++axis)
    point[axis] = decode_vertex_channel(vertex, format_->channels[axis], format_->numeric);
  if (!transform_) return point;
  const std::array<Point, 4>& columns = *transform_;
  return columns[0] * point[0] + columns[1] * point[1] + columns[2] * point[2] + columns[3];
}

Box GeometryReader::read_box(uint32_t index) const {
  const std::byte* memory = element(index);
  if (memory == nullptr) return Box::empty();
  const Point low = read_point(memory);
  const Point high = read_point(memory + 3 * sizeof(float));
  if (!all_three((low <= high) | (low > high))) return Box::empty();
  // One that is inside out stays active, since an update may put it right.
  const Point most = splat(std::numeric_limits<float>::max());
  const Point first = lesser(greater(low, -most), most);
  return {first, lesser(greater(first, high), most)};
}

std::optional<VkAccelerationStructureInstanceKHR> GeometryReader::read_instance(uint32_t index) const {
  const std::byte* memory = element(index);
  if (memory != nullptr && is_array_of_pointers_) {
    const base::AddressEntry named = space_.resolve(read_unaligned<uint64_t>(memory));
    memory = named.size_bytes >= sizeof(VkAccelerationStructureInstanceKHR) ? named.base : nullptr;
  }
  if (memory == nullptr) return std::nullopt;
  return read_unaligned<VkAccelerationStructureInstanceKHR>(memory);
}

bool GeometryReader::can_read(uint32_t index) const {
  if (contents_ == Contents::instances) return read_instance(index).has_value();
  if (contents_ == Contents::boxes) return element(index) != nullptr;
  return std::ranges::count(vertices_of(index), nullptr) == 0;
}

}  // namespace tuff::ray
