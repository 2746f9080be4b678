#include "icd/checked/barriers.h"

#include <algorithm>

#include "check/memory/regions.h"
#include "icd/commands/command_buffer.h"
#include "icd/next_chain.h"
#include "icd/objects/buffer.h"
#include "icd/objects/image.h"
#include "icd/sync/event.h"

namespace tuff::icd {
namespace {

template <class Element>
std::span<const Element> kept_by(cmdbuf::Recorder& recorder, const std::vector<Element>& elements) {
  if (elements.empty()) return {};
  return {recorder.arena().copy_array(std::span<const Element>(elements)), elements.size()};
}

class BarrierRemark {
 public:
  explicit BarrierRemark(cmdbuf::Recorder& recorder) : recorder_(recorder) {}

  template <class Barrier>
  void add(const Barrier& barrier, check::Stages source_stages, check::Stages target_stages) {
    check::Dependency dependency{source_stages, barrier.srcAccessMask, target_stages, barrier.dstAccessMask};
    if constexpr (requires { barrier.srcQueueFamilyIndex; }) {
      if (barrier.srcQueueFamilyIndex != barrier.dstQueueFamilyIndex) {
        // Each half of a transfer of ownership leaves one side out. Semaphores order the two.
        dependency.source_stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
        dependency.source_accesses = VK_ACCESS_2_MEMORY_WRITE_BIT;
      } else {
        narrow(barrier, dependency);
      }
    }
    dependencies_.push_back(dependency);
  }

  void record(std::span<const VkEvent> events) {
    std::vector<const void*> counters;
    for (VkEvent event : events) counters.push_back(&from_handle(event).counter);
    add_remark(recorder_, check::Barrier{kept_by(recorder_, dependencies_), kept_by(recorder_, counters)});
  }

 private:
  template <class Barrier>
  void narrow(const Barrier& barrier, check::Dependency& dependency) {
    std::vector<check::Bytes> ranges;
    if constexpr (requires { barrier.buffer; }) {
      const Buffer* buffer = from_optional_handle(barrier.buffer);
      if (buffer == nullptr || buffer->data() == nullptr || buffer->sparse()) return;
      ranges.emplace_back(buffer->data() + barrier.offset, buffer->range_bytes(barrier.offset, barrier.size));
    } else {
      const Image* image = from_optional_handle(barrier.image);
      if (image == nullptr || image->sparse().range) return;
      const texel::ImageDescription& description = image->texels().description();
      // The layers may then mean slices.
      if ((description.flags & VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT) != 0) return;
      check::for_each_range(image->texels(), barrier.subresourceRange,
                            [&](check::Bytes bytes) { ranges.push_back(bytes); });
      dependency.changes_layout = barrier.oldLayout != barrier.newLayout;
      dependency.forgets_contents = barrier.oldLayout == VK_IMAGE_LAYOUT_UNDEFINED;
      dependency.may_poison =
          dependency.forgets_contents && description.tiling == VK_IMAGE_TILING_OPTIMAL && !image->access().by_aliases;
    }
    dependency.is_global = ranges.empty();
    dependency.ranges = kept_by(recorder_, ranges);
  }

  cmdbuf::Recorder& recorder_;
  std::vector<check::Dependency> dependencies_;
};

template <class Visit>
void for_each_barrier(const VkDependencyInfo& info, const Visit& visit) {
  for (const auto& each : std::span(info.pMemoryBarriers, info.memoryBarrierCount)) visit(each);
  for (const auto& each : std::span(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount)) visit(each);
  for (const auto& each : std::span(info.pImageMemoryBarriers, info.imageMemoryBarrierCount)) visit(each);
  if (const auto* ranges = find_next<VkMemoryRangeBarriersInfoKHR>(info.pNext)) {
    for (const auto& each : std::span(ranges->pMemoryRangeBarriers, ranges->memoryRangeBarrierCount))
      visit(
          VkMemoryBarrier2{{}, nullptr, each.srcStageMask, each.srcAccessMask, each.dstStageMask, each.dstAccessMask});
  }
}

SubpassDependency to_dependency(const VkSubpassDependency& given) {
  return {given.srcSubpass,
          given.dstSubpass,
          {given.srcStageMask, given.srcAccessMask, given.dstStageMask, given.dstAccessMask}};
}

SubpassDependency to_dependency(const VkSubpassDependency2& given) {
  const auto* wide = find_next<VkMemoryBarrier2>(given.pNext);
  return {given.srcSubpass, given.dstSubpass,
          wide != nullptr
              ? check::Dependency{wide->srcStageMask, wide->srcAccessMask, wide->dstStageMask, wide->dstAccessMask}
              : check::Dependency{given.srcStageMask, given.srcAccessMask, given.dstStageMask, given.dstAccessMask}};
}

template <class Subpass, class Visit>
void for_each_reference(const Subpass& subpass, const Visit& visit) {
  const auto visit_all = [&](const auto* references, uint32_t count) {
    if (references != nullptr) std::for_each_n(references, count, visit);
  };
  visit_all(subpass.pInputAttachments, subpass.inputAttachmentCount);
  visit_all(subpass.pColorAttachments, subpass.colorAttachmentCount);
  visit_all(subpass.pResolveAttachments, subpass.colorAttachmentCount);
  visit_all(subpass.pDepthStencilAttachment, 1);
}

template <class Info>
std::vector<SubpassDependency> list_dependencies(const Info& info) {
  std::vector<SubpassDependency> all;
  // A change from the initial layout follows the dependencies from outside, and without one it follows nothing.
  check::Dependency change{.is_global = false, .changes_layout = true, .starts_attachment = true};
  for (const auto& given : std::span(info.pDependencies, info.dependencyCount)) {
    const SubpassDependency& added = all.emplace_back(to_dependency(given));
    if (added.source != VK_SUBPASS_EXTERNAL) continue;
    change.source_stages |= added.dependency.source_stages;
    change.source_accesses |= added.dependency.source_accesses;
  }
  std::vector<bool> is_used(info.attachmentCount);
  for (uint32_t subpass = 0; subpass < info.subpassCount; ++subpass) {
    for_each_reference(info.pSubpasses[subpass], [&](const auto& reference) {
      if (reference.attachment >= is_used.size() || is_used[reference.attachment]) return;
      is_used[reference.attachment] = true;
      const VkImageLayout initial = info.pAttachments[reference.attachment].initialLayout;
      change.forgets_contents = initial == VK_IMAGE_LAYOUT_UNDEFINED;
      if (initial != reference.layout) all.push_back({VK_SUBPASS_EXTERNAL, subpass, change, reference.attachment});
    });
  }
  return all;
}

// Stencil is left out, since it may have a layout of its own.
std::vector<check::Bytes> ranges_of(const cmdbuf::AttachmentImage& image, uint32_t layer_count) {
  const texel::Surface& surface = image.color.texels != nullptr ? image.color : image.depth;
  std::vector<check::Bytes> ranges;
  check::for_each_range(surface, {{}, {surface.width, surface.height}}, 0, layer_count, true,
                        [&](check::Bytes bytes) { ranges.push_back(bytes); });
  return ranges;
}

}  // namespace

void remark_on(CommandBuffer& buffer, const OldBarriers& barriers, std::span<const VkEvent> events) {
  BarrierRemark remark(buffer.recorder);
  const auto add = [&](const auto& each) { remark.add(each, barriers.source_stages, barriers.target_stages); };
  std::ranges::for_each(barriers.memory, add);
  std::ranges::for_each(barriers.buffers, add);
  std::ranges::for_each(barriers.images, add);
  if (barriers.memory.empty() && barriers.buffers.empty() && barriers.images.empty()) add(VkMemoryBarrier{});
  remark.record(events);
}

void remark_on(CommandBuffer& buffer, const VkDependencyInfo& info, std::span<const VkEvent> events) {
  BarrierRemark remark(buffer.recorder);
  for_each_barrier(info, [&](const auto& each) { remark.add(each, each.srcStageMask, each.dstStageMask); });
  remark.record(events);
}

check::Stages source_stages_of(const VkDependencyInfo& info) {
  check::Stages stages = 0;
  for_each_barrier(info, [&](const auto& each) { stages |= each.srcStageMask; });
  return stages;
}

std::vector<SubpassDependency> dependencies_of(const VkRenderPassCreateInfo& info) { return list_dependencies(info); }
std::vector<SubpassDependency> dependencies_of(const VkRenderPassCreateInfo2& info) { return list_dependencies(info); }

void remark_on_subpass(CommandBuffer& buffer, uint32_t subpass) {
  cmdbuf::Recorder& recorder = buffer.recorder;
  const cmdbuf::RenderTargets& targets = buffer.render_pass.targets;
  std::vector<check::Dependency> due;
  // Vulkan adds this one itself.
  if (subpass == VK_SUBPASS_EXTERNAL) {
    due.push_back({VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                   VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
                   VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT});
  }
  for (const SubpassDependency& each : buffer.render_pass.dependencies) {
    if (each.target != subpass || each.source == subpass) continue;
    due.push_back(each.dependency);
    if (each.attachment != VK_ATTACHMENT_UNUSED)
      due.back().ranges = kept_by(recorder, ranges_of(targets.images[each.attachment], targets.layer_count));
  }
  if (!due.empty()) add_remark(recorder, check::Barrier{kept_by(recorder, due)});
  if (subpass != VK_SUBPASS_EXTERNAL) add_remark(recorder, check::SubpassStart{});
}

}  // namespace tuff::icd
