// Launches the bound ray pipeline.
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"

namespace tuff::icd {
namespace {

using cmdbuf::TraceRays;
using Region = VkStridedDeviceAddressRegionKHR;

VkTraceRaysIndirectCommand2KHR to_arguments(const Region& generation, const Region& miss, const Region& hit,
                                            const Region& callable, VkExtent3D size) {
  return {generation.deviceAddress,
          generation.size,
          miss.deviceAddress,
          miss.size,
          miss.stride,
          hit.deviceAddress,
          hit.size,
          hit.stride,
          callable.deviceAddress,
          callable.size,
          callable.stride,
          size.width,
          size.height,
          size.depth};
}

void record_trace(VkCommandBuffer handle, const char* call, const VkTraceRaysIndirectCommand2KHR& arguments,
                  TraceRays::Indirect indirect = TraceRays::Indirect::nothing, uint64_t indirect_address = 0) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) -> base::Status {
    if (recorder.in_pass()) return base::Error{base::ErrorKind::invalid_input, "a render pass instance is active"};
    ray::Launch launch = recorder.prepare_launch();
    if (launch.pipeline == nullptr) return base::Error{base::ErrorKind::invalid_input, "no ray pipeline is bound"};
    launch.arguments = arguments;
    recorder.add(TraceRays{launch, indirect, indirect_address});
    return base::Done{};
  });
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL cmd_trace_rays_khr(VkCommandBuffer handle, const Region* generation, const Region* miss,
                                              const Region* hit, const Region* callable, uint32_t width,
                                              uint32_t height, uint32_t depth) noexcept {
  record_trace(handle, "vkCmdTraceRaysKHR", to_arguments(*generation, *miss, *hit, *callable, {width, height, depth}));
}

VKAPI_ATTR void VKAPI_CALL cmd_trace_rays_indirect_khr(VkCommandBuffer handle, const Region* generation,
                                                       const Region* miss, const Region* hit, const Region* callable,
                                                       VkDeviceAddress address) noexcept {
  record_trace(handle, "vkCmdTraceRaysIndirectKHR", to_arguments(*generation, *miss, *hit, *callable, {}),
               TraceRays::Indirect::size, address);
}

VKAPI_ATTR void VKAPI_CALL cmd_trace_rays_indirect2_khr(VkCommandBuffer handle, VkDeviceAddress address) noexcept {
  record_trace(handle, "vkCmdTraceRaysIndirect2KHR", {}, TraceRays::Indirect::everything, address);
}

// A call that would not fit its caller's stack gets a new one, so every size is enough.
VKAPI_ATTR void VKAPI_CALL cmd_set_ray_tracing_pipeline_stack_size_khr(VkCommandBuffer, uint32_t) noexcept {}

}  // namespace tuff::icd
