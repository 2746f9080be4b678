// A VkAccelerationStructureKHR: a range of a buffer. Everything else about it is in those bytes.
#pragma once

#include <atomic>

#include "icd/objects/buffer.h"
#include "ray/address_space.h"

namespace tuff::icd {

// Vulkan asks this of a structure's address, and so of the buffers that hold them.
inline constexpr uint32_t structure_alignment_bytes = 256;

class AccelerationStructure : public Object {
 public:
  using Handle = VkAccelerationStructureKHR;

  AccelerationStructure(ray::Registry& registry, const VkAccelerationStructureCreateInfoKHR& info);
  AccelerationStructure(ray::Registry& registry, const ray::Place& place);
  ~AccelerationStructure();

  // Its buffer may get its memory after the structure is made, so these ask each time.
  [[nodiscard]] uint64_t address() const {
    if (buffer_ == nullptr) return place_.address;
    return buffer_->address() != 0 ? buffer_->address() + offset_bytes_ : 0;
  }
  ray::Place place();  // Throws std::bad_alloc.

 private:
  ray::Registry& registry_;
  ray::Place place_;  // Without a buffer.
  const Buffer* buffer_ = nullptr;
  uint64_t offset_bytes_ = 0;
  uint64_t size_bytes_ = 0;
  std::atomic<bool> is_registered_ = false;
};
TUFF_DEFINE_HANDLE(AccelerationStructure);

// Null stands for no memory.
ray::Place place_of(VkAccelerationStructureKHR handle);

}  // namespace tuff::icd
