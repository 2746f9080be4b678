#include "icd/objects/device.h"

#include "base/diagnostics/trace.h"
#include "base/settings.h"
#include "cmdbuf/execute/query_counters.h"
#include "cmdbuf/inspect/shader_printf.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/instance.h"
#include "icd/objects/queue.h"
#include "icd/physical_device/features.h"
#include "icd/physical_device/limits.h"
#include "icd/profiles/offer.h"
#include "ray/pipeline/launch.h"
#include "texel/view.h"

namespace tuff::icd {
namespace {

constexpr const char* create_device_call = "vkCreateDevice";

alignas(resource::memory_alignment_bytes) constexpr std::array<std::byte, base::readable_slack_bytes> null_memory{};

VkResult check_queues(const VkDeviceCreateInfo& info) {
  for (const VkDeviceQueueCreateInfo& queues : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
    const std::vector<VkQueueFamilyProperties>& families = offer().queue_families;
    if (queues.queueFamilyIndex >= families.size() ||
        queues.queueCount > families[queues.queueFamilyIndex].queueCount) {
      return fail(
          create_device_call, VK_ERROR_INITIALIZATION_FAILED,
          base::format_text("%u queues of family %u asked for, but there are %zu families of %u queues",
                            queues.queueCount, queues.queueFamilyIndex, families.size(),
                            families[std::min<size_t>(queues.queueFamilyIndex, families.size() - 1)].queueCount));
    }
    const auto* global = find_next<VkDeviceQueueGlobalPriorityCreateInfo>(queues.pNext);
    if (global == nullptr || global->globalPriority == queue_global_priority) continue;
    // A program that can ask for the priorities must keep to them. Any other is only refused a higher one.
    const char* message = "queues have the medium global priority only";
    if (requests_feature(info, "globalPriorityQuery"))
      return fail(create_device_call, VK_ERROR_INITIALIZATION_FAILED, message);
    if (global->globalPriority > queue_global_priority)
      return fail(create_device_call, VK_ERROR_NOT_PERMITTED, message);
  }
  return VK_SUCCESS;
}

}  // namespace

Device::Device(const PhysicalDevice& physical_device, const VkDeviceCreateInfo& info, const ExtensionSet& extensions,
               const Allocator& allocator)
    : allocator_(allocator),
      api_version_(physical_device.instance().api_version()),
      extensions_(extensions),
      heap_(heap_size_bytes()),
      // A trace shows the work as it is cut where each thread has a CPU.
      pool_(base::settings().thread_count, base::is_tracing() ? UINT32_MAX : base::settings().cpu_count),
      compiler_(base::settings().thread_count),
      watchdog_(sync_, base::settings().timeout_ms) {
  tables_.addresses = heap_.addresses().entries();
  tables_.sparse_entries = heap_.addresses().sparse_entries();
  tables_.sparse_slot_mask = base::address_slot_count - 1;
  tables_.image_views = image_views_.entries();
  tables_.samplers = samplers_.entries();
  tables_.null_memory = null_memory.data();
  memory_layout_.view_memories = image_views_.memories();
  memory_layout_.has_descriptor_buffers =
      extensions.has(VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME) || extensions.has(VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME);
  texel::install_image_functions(tables_);
  ray::install_ray_functions(tables_);
  tables_.inspect = cmdbuf::print_for_shader;
  if (base::settings().checks) start_checking(info);
  tables_.read_clock = [](uint64_t* ticks) { *ticks = cmdbuf::current_timestamp(); };

  for (const VkDeviceQueueCreateInfo& queues : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
    for (uint32_t index = 0; index < queues.queueCount; ++index) {
      queues_.push_back({queues.queueFamilyIndex, index, std::make_unique<Queue>(*this, queues_.size())});
    }
  }
  base::log(base::LogLevel::info, "device created for Vulkan %u.%u: %s, %zu queue%s, a heap of %u MiB",
            VK_API_VERSION_MAJOR(api_version_), VK_API_VERSION_MINOR(api_version_), device_properties().driverInfo,
            queues_.size(), queues_.size() == 1 ? "" : "s", static_cast<uint32_t>(heap_size_bytes() >> 20));
}

void Device::start_checking(const VkDeviceCreateInfo& info) {
  uint32_t queue_count = 0;
  for (const VkDeviceQueueCreateInfo& queues : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount))
    queue_count += queues.queueCount;
  const auto has = [&](const char* feature) { return requests_feature(info, feature); };
  checker_ = std::make_unique<check::Checker>(tables_, image_views_, queue_count, has("nullDescriptor"));
  state_features_ = {has("depthClamp"),      has("depthBounds"),      has("alphaToOne"),      has("logicOp"),
                     has("depthClipEnable"), has("depthClipControl"), has("colorWriteEnable")};
  tables_.live_structures = &structures_;
  heap_.addresses().delay_reuse();
  samplers_.delay_reuse();
  notes_mentions = true;
}

Device::~Device() { base::log(base::LogLevel::info, "device destroyed"); }

Queue* Device::find_queue(uint32_t family, uint32_t index) const {
  for (const QueueSlot& slot : queues_) {
    if (slot.family == family && slot.index == index) return slot.queue.get();
  }
  return nullptr;
}

VkResult Device::wait_idle() {
  for (const QueueSlot& slot : queues_) {
    if (const VkResult result = slot.queue->wait_idle(); result != VK_SUCCESS) return result;
  }
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL create_device(VkPhysicalDevice handle, const VkDeviceCreateInfo* info,
                                             const VkAllocationCallbacks* callbacks, VkDevice* out) noexcept {
  const PhysicalDevice& physical_device = from_handle(handle);
  return guard(create_device_call, [&] {
    ExtensionSet extensions = physical_device.instance().extensions();
    const base::Status enabled =
        extensions.enable(ExtensionKind::device, {info->ppEnabledExtensionNames, info->enabledExtensionCount});
    if (!enabled) return fail(create_device_call, enabled.error(), VK_ERROR_EXTENSION_NOT_PRESENT);
    const base::Status features = check_features(*info);
    if (!features) return fail(create_device_call, features.error(), VK_ERROR_FEATURE_NOT_PRESENT);
    if (const VkResult result = check_queues(*info); result != VK_SUCCESS) return result;

    const Allocator allocator = physical_device.instance().allocator(callbacks);
    *out = to_handle(allocator.make<Device>(physical_device, *info, extensions, allocator));
    return VK_SUCCESS;
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_device(VkDevice handle, const VkAllocationCallbacks* callbacks) noexcept {
  if (Device* device = from_optional_handle(handle)) device->allocator(callbacks).destroy(device);
  deliver_reports();
}

VKAPI_ATTR void VKAPI_CALL get_device_queue(VkDevice handle, uint32_t family, uint32_t index, VkQueue* out) noexcept {
  Queue* queue = from_handle(handle).find_queue(family, index);
  *out = queue != nullptr ? to_handle(*queue) : VK_NULL_HANDLE;
}

VKAPI_ATTR void VKAPI_CALL get_device_queue2(VkDevice handle, const VkDeviceQueueInfo2* info, VkQueue* out) noexcept {
  *out = VK_NULL_HANDLE;
  // The flags must be those that the queue was created with, and Tuff supports none.
  if (info->flags == 0) get_device_queue(handle, info->queueFamilyIndex, info->queueIndex, out);
}

VKAPI_ATTR VkResult VKAPI_CALL device_wait_idle(VkDevice handle) noexcept {
  static constexpr const char* call = "vkDeviceWaitIdle";
  Device& device = from_handle(handle);
  return guard(call, [&] { return after_wait(device.wait_idle()); });
}

}  // namespace tuff::icd
