// Reads the primitives of a build from the application's memory. Every read is checked, and a primitive that cannot be
// read is inactive.
#pragma once

#include <vulkan/vulkan_core.h>

#include <optional>

#include "base/values/unaligned.h"
#include "ray/address_space.h"
#include "ray/builder/box.h"
#include "texel/format.h"

namespace tuff::ray {

bool is_vertex_format(VkFormat format);

struct Geometry {
  bool is_opaque = false;
  uint64_t data = 0;  // Vertices, boxes or instances.
  uint64_t stride_bytes = 0;
  VkFormat vertex_format = VK_FORMAT_UNDEFINED;
  uint64_t indices = 0;
  uint32_t index_bytes = 0;  // Zero without indices.
  uint64_t transform = 0;
  bool is_array_of_pointers = false;
  VkAccelerationStructureBuildRangeInfoKHR range{};
};

using Triangle = std::array<Point, 3>;

class GeometryReader {
 public:
  GeometryReader(const Geometry& geometry, Contents contents, const AddressSpace& space);

  [[nodiscard]] uint32_t count() const { return count_; }
  [[nodiscard]] bool is_opaque() const { return is_opaque_; }

  // False or empty for an inactive one, and for one with a coordinate that is not a number.
  [[gnu::always_inline]] bool read_triangle(uint32_t index, Triangle& triangle) const {
    const auto [a, b, c] = vertices_of(index);
    if (a == nullptr || b == nullptr || c == nullptr) return false;
    triangle = format_ == nullptr && !transform_ ? Triangle{read_point(a), read_point(b), read_point(c)}
                                                 : Triangle{decode(a), decode(b), decode(c)};
    return all_three(triangle[0] * 0.0F + triangle[1] * 0.0F + triangle[2] * 0.0F == 0.0F);
  }
  // These start to load what that reads, the second after the first.
  void prefetch_indices(uint32_t index) const {
    __builtin_prefetch(
        reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(indices_) + uint64_t{3} * index * index_bytes_));
  }
  void prefetch_vertices(uint32_t index) const {
    for (const std::byte* vertex : vertices_of(index)) __builtin_prefetch(vertex);
  }
  [[nodiscard]] Box read_box(uint32_t index) const;
  [[nodiscard]] std::optional<VkAccelerationStructureInstanceKHR> read_instance(uint32_t index) const;

  // Whether the primitive's own bytes, and its vertices, lie in their allocations.
  [[nodiscard]] bool can_read(uint32_t index) const;

 private:
  [[nodiscard]] const std::byte* element(uint64_t index) const {
    return index - first_element_ < element_count_ ? data_ + (index - first_element_) * stride_bytes_ : nullptr;
  }
  [[nodiscard, gnu::always_inline]] std::array<const std::byte*, 3> vertices_of(uint32_t triangle) const {
    const uint64_t first = uint64_t{3} * triangle;
    const auto at = [&](const auto& indices) {
      return std::array{element(first_vertex_ + indices[0]), element(first_vertex_ + indices[1]),
                        element(first_vertex_ + indices[2])};
    };
    if (index_bytes_ == 0) return at(std::array{first, first + 1, first + 2});
    if (first + 3 > index_count_) return {};
    const std::byte* indices = indices_ + first * index_bytes_;
    return index_bytes_ == 4   ? at(base::read_unaligned<std::array<uint32_t, 3>>(indices))
           : index_bytes_ == 2 ? at(base::read_unaligned<std::array<uint16_t, 3>>(indices))
                               : at(base::read_unaligned<std::array<uint8_t, 3>>(indices));
  }
  static Point read_point(const std::byte* memory) {
    const auto [x, y, z] = base::read_unaligned<std::array<float, 3>>(memory);
    return Point{x, y, z, 0};
  }
  [[nodiscard]] Point decode(const std::byte* vertex) const;

  AddressSpace space_;
  Contents contents_;
  uint32_t count_;
  bool is_opaque_;
  bool is_array_of_pointers_;
  const texel::FormatInfo* format_ = nullptr;  // Null for three floats.
  const std::byte* data_ = nullptr;
  uint64_t stride_bytes_ = 0;
  uint64_t first_element_ = 0;  // The one at `data_`.
  uint64_t element_count_ = 0;
  const std::byte* indices_ = nullptr;
  uint64_t index_count_ = 0;
  uint32_t index_bytes_;
  uint32_t first_vertex_;
  std::optional<std::array<Point, 4>> transform_;  // By columns.
};

}  // namespace tuff::ray
