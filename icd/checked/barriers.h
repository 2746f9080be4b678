// Turns the two kinds of barrier, and a render pass's dependencies, into remarks for checked mode.
#pragma once

#include "icd/checked/recording.h"

namespace tuff::icd {

// The arguments of vkCmdPipelineBarrier and vkCmdWaitEvents.
struct OldBarriers {
  VkPipelineStageFlags source_stages;
  VkPipelineStageFlags target_stages;
  std::span<const VkMemoryBarrier> memory;
  std::span<const VkBufferMemoryBarrier> buffers;
  std::span<const VkImageMemoryBarrier> images;
};

void remark_on(CommandBuffer& buffer, const OldBarriers& barriers, std::span<const VkEvent> events = {});
void remark_on(CommandBuffer& buffer, const VkDependencyInfo& info, std::span<const VkEvent> events = {});
check::Stages source_stages_of(const VkDependencyInfo& info);

std::vector<SubpassDependency> dependencies_of(const VkRenderPassCreateInfo& info);
std::vector<SubpassDependency> dependencies_of(const VkRenderPassCreateInfo2& info);
// `subpass` is the one that is about to begin, or VK_SUBPASS_EXTERNAL after the last.
void remark_on_subpass(CommandBuffer& buffer, uint32_t subpass);

}  // namespace tuff::icd
