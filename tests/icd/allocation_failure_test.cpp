// Each allocation through pAllocator fails in turn, in every command that creates something and while recording.
// The sanitized run of this suite also finds what such a failure leaks outside the callbacks.
#include <functional>
#include <set>

#include "icd/entry_table.h"
#include "tests/icd/failing_allocator.h"
#include "tests/icd/test_device.h"
#include "tests/support/spirv.h"
#include "tests/support/x_server.h"

// Last, because Xlib defines common words as macros.
// clang-format off
#include <X11/Xlib.h>
#include <xcb/xcb.h>
#include <vulkan/vulkan_wayland.h>
#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>
// clang-format on
#undef Status

namespace tuff::icd {
namespace {

using Callbacks = const VkAllocationCallbacks*;

class FailureSweep {
 public:
  ~FailureSweep() {
    for (; !clean_up_.empty(); clean_up_.pop_back()) clean_up_.back()();
  }

  // `attempt` destroys what it makes.
  template <class Command>
  void run(Command* command, const std::function<VkResult(Callbacks)>& attempt) {
    swept.insert(reinterpret_cast<PFN_vkVoidFunction>(command));
    const auto entry =
        std::ranges::find(entry_points(), reinterpret_cast<PFN_vkVoidFunction>(command), &EntryPoint::function);
    for (int allowed = 0;; ++allowed) {
      INFO(entry->name << " with " << allowed << " allocations allowed");
      FailingAllocator allocator{.allowed = allowed};
      const VkResult result = attempt(&allocator.callbacks);
      REQUIRE(allocator.live == 0);
      REQUIRE(result == (allocator.refused != 0 ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_SUCCESS));
      if (result != VK_SUCCESS) continue;
      CHECK(allowed > 0);
      return;
    }
  }

  // For a command of the usual form. Gives an object that later ones may use.
  template <class Parent, class Info, class Handle>
  Handle run(Parent parent, VkResult (*create)(Parent, const Info*, Callbacks, Handle*) noexcept,
             void (*destroy)(Parent, Handle, Callbacks) noexcept, const std::type_identity_t<Info>& info) {
    return run_several<Handle>(create, parent, destroy, 1,
                               [&](Callbacks callbacks, Handle* out) { return create(parent, &info, callbacks, out); });
  }

  // A command that makes several objects may leave some of them when it fails.
  template <class Handle, class Command, class Parent>
  Handle run_several(Command* command, Parent parent, void (*destroy)(Parent, Handle, Callbacks) noexcept, size_t count,
                     const std::function<VkResult(Callbacks, Handle*)>& create) {
    run(command, [&](Callbacks callbacks) {
      std::vector<Handle> handles(count);
      const VkResult result = create(callbacks, handles.data());
      for (Handle handle : handles) destroy(parent, handle, callbacks);
      return result;
    });
    std::vector<Handle> kept(count);
    REQUIRE(create(nullptr, kept.data()) == VK_SUCCESS);
    for (Handle handle : kept) clean_up_.emplace_back([=] { destroy(parent, handle, nullptr); });
    return kept[0];
  }

  std::set<PFN_vkVoidFunction> swept;

 private:
  std::vector<std::function<void()>> clean_up_;
};

void sweep_instance_objects(FailureSweep& sweep, const TestDevice& test) {
  sweep.run(create_instance, [](Callbacks callbacks) {
    const VkInstanceCreateInfo info{};
    VkInstance instance = VK_NULL_HANDLE;
    const VkResult result = create_instance(&info, callbacks, &instance);
    destroy_instance(instance, callbacks);
    return result;
  });
  sweep.run(create_device, [&](Callbacks callbacks) {
    const VkDeviceQueueCreateInfo queues{.queueCount = 2};
    const VkDeviceCreateInfo info{.queueCreateInfoCount = 1, .pQueueCreateInfos = &queues};
    VkDevice device = VK_NULL_HANDLE;
    const VkResult result = create_device(test.physical_device, &info, callbacks, &device);
    destroy_device(device, callbacks);
    return result;
  });
  sweep.run(test.instance, create_debug_utils_messenger_ext, destroy_debug_utils_messenger_ext, {});
  sweep.run(test.instance, create_debug_report_callback_ext, destroy_debug_report_callback_ext, {});
  VkSurfaceKHR surface = sweep.run(test.instance, create_headless_surface_ext, destroy_surface_khr, {});
  sweep.run(test.device, create_swapchain_khr, destroy_swapchain_khr,
            {.surface = surface, .minImageCount = 2, .imageFormat = VK_FORMAT_B8G8R8A8_UNORM, .imageExtent = {8, 8}});
}

template <class Info>
void sweep_surface(FailureSweep& sweep, VkInstance instance, std::string_view name, const Info& info) {
  using Create = VkResult (*)(VkInstance, const Info*, Callbacks, VkSurfaceKHR*) noexcept;
  const auto entry = std::ranges::find(entry_points(), name, &EntryPoint::name);
  sweep.run(instance, reinterpret_cast<Create>(entry->function), destroy_surface_khr, info);
}

// A surface asks nothing of its window until it is used, so these name none.
void sweep_window_surfaces(FailureSweep& sweep, VkInstance instance) {
  const test::XServer server;
  const std::unique_ptr<Display, int (*)(Display*)> display(XOpenDisplay(server.display()), XCloseDisplay);
  REQUIRE(display);
  sweep_surface(sweep, instance, "vkCreateXlibSurfaceKHR", VkXlibSurfaceCreateInfoKHR{.dpy = display.get()});
  sweep_surface(sweep, instance, "vkCreateXcbSurfaceKHR", VkXcbSurfaceCreateInfoKHR{});
  sweep_surface(sweep, instance, "vkCreateWaylandSurfaceKHR", VkWaylandSurfaceCreateInfoKHR{});
}

void sweep_resources(FailureSweep& sweep, VkDevice device) {
  constexpr VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  VkDeviceMemory memory = sweep.run(device, allocate_memory, free_memory, {.allocationSize = 65536});
  VkBuffer buffer = sweep.run(device, create_buffer, destroy_buffer, {.size = 64});
  REQUIRE(bind_buffer_memory(device, buffer, memory, 0) == VK_SUCCESS);
  sweep.run(device, create_buffer_view, destroy_buffer_view, {.buffer = buffer, .format = format, .range = 64});
  VkImage image = sweep.run(device, create_image, destroy_image,
                            {.imageType = VK_IMAGE_TYPE_2D,
                             .format = format,
                             .extent = {8, 8, 1},
                             .mipLevels = 1,
                             .arrayLayers = 1,
                             .samples = VK_SAMPLE_COUNT_1_BIT});
  REQUIRE(bind_image_memory(device, image, memory, 0) == VK_SUCCESS);
  VkImageView view = sweep.run(device, create_image_view, destroy_image_view,
                               {.image = image,
                                .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                .format = format,
                                .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}});
  sweep.run(device, create_sampler, destroy_sampler, {});
  sweep.run(device, create_sampler_ycbcr_conversion, destroy_sampler_ycbcr_conversion,
            {.format = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM});

  const VkAttachmentDescription attachment{.format = format, .samples = VK_SAMPLE_COUNT_1_BIT};
  const VkSubpassDescription subpass{};
  const VkSubpassDescription2 subpass2{};
  VkRenderPass pass =
      sweep.run(device, create_render_pass, destroy_render_pass,
                {.attachmentCount = 1, .pAttachments = &attachment, .subpassCount = 1, .pSubpasses = &subpass});
  sweep.run(device, create_render_pass2, destroy_render_pass, {.subpassCount = 1, .pSubpasses = &subpass2});
  sweep.run(device, create_framebuffer, destroy_framebuffer,
            {.renderPass = pass, .attachmentCount = 1, .pAttachments = &view, .width = 8, .height = 8, .layers = 1});

  sweep.run(device, create_event, destroy_event, {});
  sweep.run(device, create_fence, destroy_fence, {});
  sweep.run(device, create_semaphore, destroy_semaphore, {});
  sweep.run(device, create_query_pool, destroy_query_pool, {.queryCount = 4});
  sweep.run(device, create_private_data_slot, destroy_private_data_slot, {});
}

VkPipelineLayout sweep_descriptors(FailureSweep& sweep, VkDevice device) {
  const VkDescriptorSetLayoutBinding binding{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1};
  VkDescriptorSetLayout layout = sweep.run(device, create_descriptor_set_layout, destroy_descriptor_set_layout,
                                           {.bindingCount = 1, .pBindings = &binding});
  const VkDescriptorUpdateTemplateEntry entry{.descriptorCount = 1, .descriptorType = binding.descriptorType};
  sweep.run(device, create_descriptor_update_template, destroy_descriptor_update_template,
            {.descriptorUpdateEntryCount = 1, .pDescriptorUpdateEntries = &entry, .descriptorSetLayout = layout});
  const VkDescriptorPoolSize size{binding.descriptorType, 3};
  const VkDescriptorPoolCreateInfo pool_info{.maxSets = 3, .poolSizeCount = 1, .pPoolSizes = &size};
  sweep.run(device, create_descriptor_pool, destroy_descriptor_pool, pool_info);
  sweep.run(allocate_descriptor_sets, [&](Callbacks callbacks) {
    const std::array layouts = {layout, layout, layout};
    VkDescriptorSetAllocateInfo info{.descriptorSetCount = 3, .pSetLayouts = layouts.data()};
    std::array<VkDescriptorSet, 3> sets{};
    VkResult result = create_descriptor_pool(device, &pool_info, callbacks, &info.descriptorPool);
    if (result == VK_SUCCESS) result = allocate_descriptor_sets(device, &info, sets.data());
    destroy_descriptor_pool(device, info.descriptorPool, callbacks);
    return result;
  });
  return sweep.run(device, create_pipeline_layout, destroy_pipeline_layout,
                   {.setLayoutCount = 1, .pSetLayouts = &layout});
}

// Gives a compute pipeline.
VkPipeline sweep_shaders(FailureSweep& sweep, VkDevice device, VkPipelineLayout layout) {
  const auto stage = [&](VkShaderStageFlagBits bit, const test::Spirv& code) {
    VkShaderModule module = sweep.run(device, create_shader_module, destroy_shader_module,
                                      {.codeSize = 4 * code.size(), .pCode = code.data()});
    return VkPipelineShaderStageCreateInfo{.stage = bit, .module = module, .pName = "main"};
  };
  const test::Spirv code = test::compile_glsl("comp", "#version 450\nvoid main() {}");
  const std::vector objects(2, VkShaderCreateInfoEXT{.stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                                     .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                                     .codeSize = 4 * code.size(),
                                                     .pCode = code.data(),
                                                     .pName = "main"});
  sweep.run_several<VkShaderEXT>(
      create_shaders_ext, device, destroy_shader_ext, 2,
      [&](Callbacks callbacks, auto* out) { return create_shaders_ext(device, 2, objects.data(), callbacks, out); });

  VkPipelineCache cache = sweep.run(device, create_pipeline_cache, destroy_pipeline_cache, {});
  const auto vertex = stage(VK_SHADER_STAGE_VERTEX_BIT, test::compile_glsl("vert", "#version 450\nvoid main() {}"));
  const VkPipelineVertexInputStateCreateInfo input{};
  const VkPipelineInputAssemblyStateCreateInfo assembly{};
  const VkPipelineRasterizationStateCreateInfo rasterization{.rasterizerDiscardEnable = VK_TRUE};
  const std::vector graphics(2, VkGraphicsPipelineCreateInfo{.stageCount = 1,
                                                             .pStages = &vertex,
                                                             .pVertexInputState = &input,
                                                             .pInputAssemblyState = &assembly,
                                                             .pRasterizationState = &rasterization,
                                                             .layout = layout});
  sweep.run_several<VkPipeline>(create_graphics_pipelines, device, destroy_pipeline, 2,
                                [&](Callbacks callbacks, auto* out) {
                                  return create_graphics_pipelines(device, cache, 2, graphics.data(), callbacks, out);
                                });
  const std::vector compute(
      2, VkComputePipelineCreateInfo{.stage = stage(VK_SHADER_STAGE_COMPUTE_BIT, code), .layout = layout});
  VkPipeline pipeline = sweep.run_several<VkPipeline>(
      create_compute_pipelines, device, destroy_pipeline, 2, [&](Callbacks callbacks, auto* out) {
        return create_compute_pipelines(device, cache, 2, compute.data(), callbacks, out);
      });

  sweep.run_several<VkPipelineBinaryKHR>(
      create_pipeline_binaries_khr, device, destroy_pipeline_binary_khr, 1, [&](Callbacks callbacks, auto* out) {
        const VkPipelineBinaryCreateInfoKHR info{.pipeline = pipeline};
        VkPipelineBinaryHandlesInfoKHR handles{.pipelineBinaryCount = 1, .pPipelineBinaries = out};
        return create_pipeline_binaries_khr(device, &info, callbacks, &handles);
      });
  const VkIndirectExecutionSetPipelineInfoEXT pipelines{.initialPipeline = pipeline, .maxPipelineCount = 2};
  sweep.run(device, create_indirect_execution_set_ext, destroy_indirect_execution_set_ext, {.info = {&pipelines}});
  const VkIndirectCommandsLayoutTokenEXT token{.type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT};
  sweep.run(device, create_indirect_commands_layout_ext, destroy_indirect_commands_layout_ext,
            {.tokenCount = 1, .pTokens = &token});
  return pipeline;
}

void sweep_rays(FailureSweep& sweep, VkDevice device, VkPipelineLayout layout) {
  VkDeviceMemory memory = sweep.run(device, allocate_memory, free_memory, {.allocationSize = 4096});
  VkBuffer buffer = sweep.run(device, create_buffer, destroy_buffer, {.size = 4096});
  REQUIRE(bind_buffer_memory(device, buffer, memory, 0) == VK_SUCCESS);
  sweep.run(device, create_acceleration_structure_khr, destroy_acceleration_structure_khr,
            {.buffer = buffer, .size = 1024});
  const VkBufferDeviceAddressInfo addressed{.buffer = buffer};
  sweep.run(device, create_acceleration_structure2_khr, destroy_acceleration_structure_khr,
            {.addressRange = {get_buffer_device_address(device, &addressed) + 1024, 1024}});
  sweep.run_several<VkDeferredOperationKHR>(
      create_deferred_operation_khr, device, destroy_deferred_operation_khr, 1,
      [&](Callbacks callbacks, auto* out) { return create_deferred_operation_khr(device, callbacks, out); });

  const test::Spirv code =
      test::compile_glsl("rgen", "#version 460\n#extension GL_EXT_ray_tracing : require\nvoid main() {}");
  const VkShaderModuleCreateInfo module{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, 4 * code.size(),
                                        code.data()};
  const VkPipelineShaderStageCreateInfo stage{
      .pNext = &module, .stage = VK_SHADER_STAGE_RAYGEN_BIT_KHR, .pName = "main"};
  const VkRayTracingShaderGroupCreateInfoKHR group{.closestHitShader = VK_SHADER_UNUSED_KHR,
                                                   .anyHitShader = VK_SHADER_UNUSED_KHR,
                                                   .intersectionShader = VK_SHADER_UNUSED_KHR};
  const std::vector infos(
      2, VkRayTracingPipelineCreateInfoKHR{
             .stageCount = 1, .pStages = &stage, .groupCount = 1, .pGroups = &group, .layout = layout});
  sweep.run_several<VkPipeline>(create_ray_tracing_pipelines_khr, device, destroy_pipeline, 2,
                                [&](Callbacks callbacks, auto* out) {
                                  return create_ray_tracing_pipelines_khr(device, VK_NULL_HANDLE, VK_NULL_HANDLE, 2,
                                                                          infos.data(), callbacks, out);
                                });
}

// Enough to fill several chunks of the command buffer's memory.
VkResult record_many_commands(VkCommandBuffer commands, VkPipeline pipeline, VkPipelineLayout layout) {
  const VkCommandBufferBeginInfo begin{};
  const VkRenderingInfo rendering{.renderArea = {{0, 0}, {8, 8}}, .layerCount = 1};
  REQUIRE(begin_command_buffer(commands, &begin) == VK_SUCCESS);
  cmd_bind_pipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
  for (uint32_t turn = 0; turn < 100; ++turn) {
    cmd_push_constants(commands, layout, VK_SHADER_STAGE_ALL, 0, sizeof(turn), &turn);
    cmd_dispatch(commands, 1, 1, 1);
    cmd_begin_rendering(commands, &rendering);
    cmd_set_line_width(commands, static_cast<float>(turn));
    cmd_end_rendering(commands);
  }
  return end_command_buffer(commands);
}

void sweep_commands(FailureSweep& sweep, VkDevice device, VkPipeline pipeline, VkPipelineLayout layout) {
  sweep.run(device, create_command_pool, destroy_command_pool, {});
  int failed_recordings = 0;
  sweep.run(allocate_command_buffers, [&](Callbacks callbacks) {
    const VkCommandPoolCreateInfo pool_info{};
    VkCommandBufferAllocateInfo info{.commandBufferCount = 2};
    std::array<VkCommandBuffer, 2> buffers{};
    VkResult result = create_command_pool(device, &pool_info, callbacks, &info.commandPool);
    if (result == VK_SUCCESS) result = allocate_command_buffers(device, &info, buffers.data());
    if (result == VK_SUCCESS) {
      result = record_many_commands(buffers[1], pipeline, layout);
      failed_recordings += result != VK_SUCCESS ? 1 : 0;
      // The buffer serves again once there is memory.
      static_cast<FailingAllocator*>(callbacks->pUserData)->allowed = 1000;
      CHECK(record_many_commands(buffers[1], pipeline, layout) == VK_SUCCESS);
    }
    destroy_command_pool(device, info.commandPool, callbacks);
    return result;
  });
  CHECK(failed_recordings > 2);
}

}  // namespace

TEST_CASE("any allocation through pAllocator may fail, which gives an error and leaks nothing", "[icd]") {
  const TestDevice test;
  FailureSweep sweep;
  sweep_instance_objects(sweep, test);
  sweep_window_surfaces(sweep, test.instance);
  sweep_resources(sweep, test.device);
  VkPipelineLayout layout = sweep_descriptors(sweep, test.device);
  sweep_rays(sweep, test.device, layout);
  sweep_commands(sweep, test.device, sweep_shaders(sweep, test.device, layout), layout);

  for (const EntryPoint& entry : entry_points()) {
    const std::string_view name = entry.name;
    INFO(name);
    if (name.starts_with("vkCreate") || name.starts_with("vkAllocate")) CHECK(sweep.swept.contains(entry.function));
  }
}

}  // namespace tuff::icd
