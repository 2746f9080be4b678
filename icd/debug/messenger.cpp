#include "icd/debug/messenger.h"

#include <mutex>

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/instance.h"

namespace tuff::icd {
namespace {

// Reports do not know their instance, so every messenger of the process gets them.
struct Messengers {
  std::recursive_mutex mutex;
  std::vector<const VkDebugUtilsMessengerCreateInfoEXT*> all;
};

Messengers& messengers() {
  static Messengers& list = *new Messengers;  // Never destroyed: static destructors may still call Vulkan.
  return list;
}

}  // namespace

class Messenger : public Object {
 public:
  using Handle = VkDebugUtilsMessengerEXT;

  explicit Messenger(const VkDebugUtilsMessengerCreateInfoEXT& info) : info_(info) {
    const std::lock_guard lock(messengers().mutex);
    messengers().all.push_back(&info_);
  }
  ~Messenger() {
    const std::lock_guard lock(messengers().mutex);
    std::erase(messengers().all, &info_);
  }

 private:
  VkDebugUtilsMessengerCreateInfoEXT info_;
};
TUFF_DEFINE_HANDLE(Messenger);

void deliver_waiting_reports() noexcept {
  for (const base::Report& report : base::take_reports()) {
    const VkDebugUtilsMessengerCallbackDataEXT data{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
                                                    .pMessageIdName = report.kind,
                                                    .pMessage = report.text.c_str()};
    submit_debug_utils_message_ext(
        VK_NULL_HANDLE,
        report.is_fault ? VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT : VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
        VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT, &data);
  }
}

VKAPI_ATTR VkResult VKAPI_CALL create_debug_utils_messenger_ext(VkInstance instance,
                                                                const VkDebugUtilsMessengerCreateInfoEXT* info,
                                                                const VkAllocationCallbacks* callbacks,
                                                                VkDebugUtilsMessengerEXT* out) noexcept {
  return guard("vkCreateDebugUtilsMessengerEXT",
               [&] { *out = to_handle(from_handle(instance).allocator(callbacks).make<Messenger>(*info)); });
}

VKAPI_ATTR void VKAPI_CALL destroy_debug_utils_messenger_ext(VkInstance instance, VkDebugUtilsMessengerEXT messenger,
                                                             const VkAllocationCallbacks* callbacks) noexcept {
  deliver_reports();
  from_handle(instance).allocator(callbacks).destroy(from_optional_handle(messenger));
}

VKAPI_ATTR void VKAPI_CALL submit_debug_utils_message_ext(VkInstance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                          VkDebugUtilsMessageTypeFlagsEXT types,
                                                          const VkDebugUtilsMessengerCallbackDataEXT* data) noexcept {
  const std::lock_guard lock(messengers().mutex);
  for (const VkDebugUtilsMessengerCreateInfoEXT* info : messengers().all) {
    if ((info->messageSeverity & severity) != 0 && (info->messageType & types) != 0)
      info->pfnUserCallback(severity, types, data, info->pUserData);
  }
}

}  // namespace tuff::icd
