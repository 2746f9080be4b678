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
  std::vector<const VkDebugReportCallbackCreateInfoEXT*> older;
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

class ReportCallback : public Object {
 public:
  using Handle = VkDebugReportCallbackEXT;

  explicit ReportCallback(const VkDebugReportCallbackCreateInfoEXT& info) : info_(info) {
    const std::lock_guard lock(messengers().mutex);
    messengers().older.push_back(&info_);
  }
  ~ReportCallback() {
    const std::lock_guard lock(messengers().mutex);
    std::erase(messengers().older, &info_);
  }

 private:
  VkDebugReportCallbackCreateInfoEXT info_;
};
TUFF_DEFINE_HANDLE(ReportCallback);

void deliver_waiting_reports() noexcept {
  for (const base::Report& report : base::take_reports()) {
    const VkDebugUtilsMessengerCallbackDataEXT data{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
                                                    .pMessageIdName = report.kind,
                                                    .pMessage = report.text.c_str()};
    submit_debug_utils_message_ext(
        VK_NULL_HANDLE,
        report.is_fault ? VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT : VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
        VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT, &data);
    debug_report_message_ext(VK_NULL_HANDLE,
                             report.is_fault ? VK_DEBUG_REPORT_ERROR_BIT_EXT : VK_DEBUG_REPORT_INFORMATION_BIT_EXT,
                             VK_DEBUG_REPORT_OBJECT_TYPE_UNKNOWN_EXT, 0, 0, 0, report.kind, report.text.c_str());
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

VKAPI_ATTR VkResult VKAPI_CALL create_debug_report_callback_ext(VkInstance instance,
                                                                const VkDebugReportCallbackCreateInfoEXT* info,
                                                                const VkAllocationCallbacks* callbacks,
                                                                VkDebugReportCallbackEXT* out) noexcept {
  return guard("vkCreateDebugReportCallbackEXT",
               [&] { *out = to_handle(from_handle(instance).allocator(callbacks).make<ReportCallback>(*info)); });
}

VKAPI_ATTR void VKAPI_CALL destroy_debug_report_callback_ext(VkInstance instance, VkDebugReportCallbackEXT callback,
                                                             const VkAllocationCallbacks* callbacks) noexcept {
  deliver_reports();
  from_handle(instance).allocator(callbacks).destroy(from_optional_handle(callback));
}

VKAPI_ATTR void VKAPI_CALL debug_report_message_ext(VkInstance, VkDebugReportFlagsEXT flags,
                                                    VkDebugReportObjectTypeEXT type, uint64_t object, size_t location,
                                                    int32_t code, const char* prefix, const char* message) noexcept {
  const std::lock_guard lock(messengers().mutex);
  for (const VkDebugReportCallbackCreateInfoEXT* info : messengers().older) {
    if ((info->flags & flags) != 0)
      info->pfnCallback(flags, type, object, location, code, prefix, message, info->pUserData);
  }
}

}  // namespace tuff::icd
