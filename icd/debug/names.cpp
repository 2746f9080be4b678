// The application's names for its objects and its labels for its commands, where a report or a trace can use them.
#include <cstring>

#include "base/diagnostics/trace.h"
#include "base/settings.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/queue.h"
#include "icd/shaders/pipeline.h"
#include "icd/shaders/shader_module.h"
#include "icd/shaders/shader_object.h"

namespace tuff::icd {
namespace {

template <class Handle>
auto& named_object(const VkDebugUtilsObjectNameInfoEXT& info) {
  return from_handle(reinterpret_cast<Handle>(info.objectHandle));
}

void record_label(cmdbuf::Recorder& recorder, const VkDebugUtilsLabelEXT* label) {
  const char* text = label != nullptr ? label->pLabelName : nullptr;
  recorder.add(
      cmdbuf::Label{text != nullptr ? recorder.arena().copy_array(std::span(text, std::strlen(text) + 1)) : nullptr});
}

void label_commands(VkCommandBuffer handle, const VkDebugUtilsLabelEXT* label) {
  if (base::is_tracing() || base::settings().checks)
    record(handle, "a debug label", [&](cmdbuf::Recorder& recorder) { record_label(recorder, label); });
}

void label_queue(VkQueue queue, const VkDebugUtilsLabelEXT* label) {
  if (!base::is_tracing() && !base::settings().checks) return;
  guard("a debug label", [&] {
    const auto recorder = std::make_shared<cmdbuf::Recorder>();
    record_label(*recorder, label);
    // The callback only keeps the list alive.
    from_handle(queue).runner.submit({.lists = {&recorder->list()}, .callback = [recorder] {}});
  });
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL set_debug_utils_object_name_ext(VkDevice device,
                                                               const VkDebugUtilsObjectNameInfoEXT* info) noexcept {
  return guard("vkSetDebugUtilsObjectNameEXT", [&] {
    const std::string name = info->pObjectName != nullptr ? info->pObjectName : "";
    if (info->objectHandle == 0) return;
    if (info->objectType == VK_OBJECT_TYPE_SHADER_EXT) {
      named_object<VkShaderEXT>(*info).shader()->set_name(name);
    } else if (info->objectType == VK_OBJECT_TYPE_SHADER_MODULE) {
      named_object<VkShaderModule>(*info).name = name;
    } else if (info->objectType == VK_OBJECT_TYPE_PIPELINE) {
      for (const shader_store::SharedShader& shader : named_object<VkPipeline>(*info).shaders()) {
        if (shader->name().empty()) shader->set_name(name);
      }
    }
    if (check::Checker* checker = from_handle(device).checker())
      checker->objects().name(reinterpret_cast<const void*>(info->objectHandle), name);
  });
}

// Tags are for layers and tools.
VKAPI_ATTR VkResult VKAPI_CALL set_debug_utils_object_tag_ext(VkDevice, const VkDebugUtilsObjectTagInfoEXT*) noexcept {
  return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL cmd_begin_debug_utils_label_ext(VkCommandBuffer handle,
                                                           const VkDebugUtilsLabelEXT* label) noexcept {
  label_commands(handle, label);
}

VKAPI_ATTR void VKAPI_CALL cmd_end_debug_utils_label_ext(VkCommandBuffer handle) noexcept {
  label_commands(handle, nullptr);
}

VKAPI_ATTR void VKAPI_CALL cmd_insert_debug_utils_label_ext(VkCommandBuffer handle,
                                                            const VkDebugUtilsLabelEXT* label) noexcept {
  label_commands(handle, label);
  label_commands(handle, nullptr);
}

VKAPI_ATTR void VKAPI_CALL queue_begin_debug_utils_label_ext(VkQueue queue,
                                                             const VkDebugUtilsLabelEXT* label) noexcept {
  label_queue(queue, label);
}

VKAPI_ATTR void VKAPI_CALL queue_end_debug_utils_label_ext(VkQueue queue) noexcept { label_queue(queue, nullptr); }

VKAPI_ATTR void VKAPI_CALL queue_insert_debug_utils_label_ext(VkQueue queue,
                                                              const VkDebugUtilsLabelEXT* label) noexcept {
  label_queue(queue, label);
  label_queue(queue, nullptr);
}

}  // namespace tuff::icd
