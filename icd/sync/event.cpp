#include "icd/sync/event.h"

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/queue.h"

namespace tuff::icd {

VKAPI_ATTR VkResult VKAPI_CALL create_event(VkDevice device, const VkEventCreateInfo*,
                                            const VkAllocationCallbacks* allocator, VkEvent* out) noexcept {
  return guard("vkCreateEvent", [&] { *out = to_handle(from_handle(device).make<Event>(allocator)); });
}

VKAPI_ATTR void VKAPI_CALL destroy_event(VkDevice device, VkEvent event,
                                         const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, event);
}

VKAPI_ATTR VkResult VKAPI_CALL get_event_status(VkDevice handle, VkEvent event) noexcept {
  Device& device = from_handle(handle);
  if (device.sync().status() != VK_SUCCESS) return after_wait(VK_ERROR_DEVICE_LOST);
  const uint64_t value = device.sync().read(from_handle(event).counter);
  device.host_saw(from_handle(event).counter, value);
  return value != 0 ? VK_EVENT_SET : VK_EVENT_RESET;
}

VKAPI_ATTR VkResult VKAPI_CALL set_event(VkDevice device, VkEvent event) noexcept {
  from_handle(device).host_signals(from_handle(event).state(true));
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL reset_event(VkDevice device, VkEvent event) noexcept {
  from_handle(device).sync().set(from_handle(event).state(false));
  return VK_SUCCESS;
}

}  // namespace tuff::icd
