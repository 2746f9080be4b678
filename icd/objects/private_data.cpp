// Private data lies in the object that it is attached to, and so ends with it.
#include <atomic>

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"

namespace tuff::icd {

class PrivateDataSlot : public Object {
 public:
  using Handle = VkPrivateDataSlot;

  // Never used again, so a new slot cannot see what was stored through a destroyed one.
  [[nodiscard]] uint64_t serial() const { return serial_; }

 private:
  static inline std::atomic<uint64_t> next_serial = 0;
  uint64_t serial_ = next_serial++;
};
TUFF_DEFINE_HANDLE(PrivateDataSlot);

VKAPI_ATTR VkResult VKAPI_CALL create_private_data_slot(VkDevice device, const VkPrivateDataSlotCreateInfo*,
                                                        const VkAllocationCallbacks* allocator,
                                                        VkPrivateDataSlot* out) noexcept {
  return guard("vkCreatePrivateDataSlot",
               [&] { *out = to_handle(from_handle(device).make<PrivateDataSlot>(allocator)); });
}

VKAPI_ATTR void VKAPI_CALL destroy_private_data_slot(VkDevice device, VkPrivateDataSlot slot,
                                                     const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, slot);
}

VKAPI_ATTR VkResult VKAPI_CALL set_private_data(VkDevice device, VkObjectType, uint64_t object, VkPrivateDataSlot slot,
                                                uint64_t data) noexcept {
  return guard("vkSetPrivateData", [&] {
    const std::lock_guard lock(from_handle(device).private_data_mutex());
    std::unique_ptr<Object::PrivateData>& stored = reinterpret_cast<Object*>(object)->private_data();
    if (!stored) stored = std::make_unique<Object::PrivateData>();
    (*stored)[from_handle(slot).serial()] = data;
  });
}

VKAPI_ATTR void VKAPI_CALL get_private_data(VkDevice device, VkObjectType, uint64_t object, VkPrivateDataSlot slot,
                                            uint64_t* data) noexcept {
  const std::lock_guard lock(from_handle(device).private_data_mutex());
  const std::unique_ptr<Object::PrivateData>& stored = reinterpret_cast<Object*>(object)->private_data();
  const uint64_t serial = from_handle(slot).serial();
  *data = stored && stored->contains(serial) ? stored->at(serial) : 0;
}

}  // namespace tuff::icd
