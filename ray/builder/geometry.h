// Reads the primitives of a build from the application's memory. Every read is checked, and a primitive that cannot be
// read is inactive.
#pragma once

#include <vulkan/vulkan_core.h>

#include <optional>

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
  bool read_triangle(uint32_t index, Triangle& triangle) const;
  [[nodiscard]] Box read_box(uint32_t index) const;
  [[nodiscard]] std::optional<VkAccelerationStructureInstanceKHR> read_instance(uint32_t index) const;

  // Whether the primitive's own bytes, and its vertices, lie in their allocations.
  [[nodiscard]] bool can_read(uint32_t index) const;

 private:
  [[nodiscard]] const std::byte* element(uint64_t index) const {
    return index - first_element_ < element_count_ ? data_ + (index - first_element_) * stride_bytes_ : nullptr;
  }
  [[nodiscard]] const std::byte* vertex(uint64_t corner) const;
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
