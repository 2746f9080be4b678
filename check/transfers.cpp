#include "check/transfers.h"

#include <cstdlib>

#include "base/values/integer_math.h"
#include "base/values/poison.h"
#include "check/memory/regions.h"
#include "check/structures.h"

namespace tuff::check {
namespace {

class TransferChecker {
 public:
  TransferChecker(Checker& checker, const SharedCommand& command) : checker_(checker), command_(command) {}

  void operator()(const auto& /*command*/) const {}

  // vkCmdUpdateBuffer, which is one of these, counts as a clear.
  void operator()(const cmdbuf::CopyMemory& copy) const {
    const bool is_update = std::string_view(command_->call) == "vkCmdUpdateBuffer";
    if (!is_update) reader(copying)({const_cast<std::byte*>(copy.source), copy.size_bytes});  // NOLINT(*-const-cast)
    writer(is_update ? copying | clearing : copying)({copy.target, copy.size_bytes});
  }
  void operator()(const cmdbuf::FillMemory& fill) const { writer(copying | clearing)({fill.target, fill.size_bytes}); }
  void operator()(const cmdbuf::ClearImage& clear) const {
    for_each_range(*clear.image, clear.range, writer(clearing));
  }

  void operator()(const cmdbuf::CopyMemoryToImage& copy) const {
    const VkBufferImageCopy& region = copy.region;
    for_each_range(*copy.image, region, const_cast<std::byte*>(copy.memory), copy.size_bytes,
                   reader(copying));  // NOLINT(*-const-cast)
    for_each_range(*copy.image, region.imageSubresource, region.imageOffset, region.imageExtent, true, writer(copying));
  }

  void operator()(const cmdbuf::CopyImageToMemory& copy) const {
    const VkBufferImageCopy& region = copy.region;
    for_each_range(*copy.image, region.imageSubresource, region.imageOffset, region.imageExtent, true, reader(copying));
    for_each_range(*copy.image, region, copy.memory, copy.size_bytes, writer(copying));
    const std::byte* poison = nullptr;
    for_each_range(*copy.image, region.imageSubresource, region.imageOffset, region.imageExtent, false,
                   [&](Bytes bytes) {
                     if (poison == nullptr) poison = base::find_poison(bytes);
                   });
    if (poison == nullptr) return;
    checker_.findings().add({site_of(*command_), 0, site_of(rule::uninitialised)}, [&] {
      return Finding{rule::uninitialised,
                     command_->describe() + " reads back uninitialised texels of " +
                         checker_.objects().describe_place(poison) +
                         ": nothing wrote them, or DONT_CARE or a transition from UNDEFINED has discarded them"};
    });
  }

  void operator()(const cmdbuf::CopyImage& copy) const { between_images(copy, copying); }
  void operator()(const cmdbuf::ResolveImage& resolve) const {
    between_images(resolve, VK_PIPELINE_STAGE_2_RESOLVE_BIT);
  }

  void operator()(const cmdbuf::BlitImage& blit) const {
    const auto visit = [](const texel::Image& image, const VkImageSubresourceLayers& layers,
                          std::span<const VkOffset3D, 2> corners, const VisitBytes& touch) {
      const VkOffset3D& a = corners[0];
      const VkOffset3D& b = corners[1];
      const auto length = [](int64_t from, int64_t to) { return static_cast<uint32_t>(std::abs(to - from)); };
      for_each_range(image, layers, {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)},
                     {length(a.x, b.x), length(a.y, b.y), length(a.z, b.z)}, true, touch);
    };
    visit(*blit.source, blit.region.srcSubresource, blit.region.srcOffsets, reader(VK_PIPELINE_STAGE_2_BLIT_BIT));
    visit(*blit.target, blit.region.dstSubresource, blit.region.dstOffsets, writer(VK_PIPELINE_STAGE_2_BLIT_BIT));
  }

  void operator()(const cmdbuf::CopyQueryResults& copy) const {
    const size_t first_value_bytes = (copy.output.flags & VK_QUERY_RESULT_64_BIT) != 0 ? 8 : 4;
    for (uint32_t index = 0; index < copy.queries.count; ++index)
      writer(copying)({copy.output.memory + index * copy.output.stride_bytes, first_value_bytes});
  }

  void operator()(const cmdbuf::BuildStructures& builds) const { check_structures(checker_, command_, builds); }
  void operator()(const cmdbuf::CopyStructure& copy) const { check_structures(checker_, command_, copy); }

  void operator()(const cmdbuf::DrawIndirect& draw) const {
    if (draw.draw_count != nullptr) check_arguments(checker_, command_, {draw.draw_count, sizeof(uint32_t)});
  }
  void operator()(const cmdbuf::SetCondition& condition) const {
    if (condition.word == nullptr) return;
    check_arguments(checker_, command_, {condition.word, sizeof(uint32_t)},
                    VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT, VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT);
  }

 private:
  static constexpr Stages copying = VK_PIPELINE_STAGE_2_COPY_BIT;
  static constexpr Stages clearing = VK_PIPELINE_STAGE_2_CLEAR_BIT;

  [[nodiscard]] VisitBytes toucher(const Use& use) const {
    return [this, use](Bytes bytes) { checker_.lock().shadow.touch(use, bytes); };
  }
  [[nodiscard]] VisitBytes reader(Stages stage) const {
    return toucher({command_, stage, VK_ACCESS_2_TRANSFER_READ_BIT, true});
  }
  [[nodiscard]] VisitBytes writer(Stages stage) const {
    return toucher({command_, stage, VK_ACCESS_2_TRANSFER_WRITE_BIT, false, true});
  }

  template <class Transfer>
  void between_images(const Transfer& transfer, Stages stage) const {
    const auto& region = transfer.region;
    for_each_range(*transfer.source, region.srcSubresource, region.srcOffset, region.extent, true, reader(stage));
    // The extent is in the source's texels, and the target gets as many blocks.
    const texel::FormatInfo& from = *texel::find_format(transfer.source->description().format);
    const texel::FormatInfo& to = *texel::find_format(transfer.target->description().format);
    const auto convert = [](uint32_t texels, uint32_t from_block, uint32_t to_block) {
      return base::divide_up(texels, from_block) * to_block;
    };
    const VkExtent3D extent{convert(region.extent.width, from.block_width, to.block_width),
                            convert(region.extent.height, from.block_height, to.block_height), region.extent.depth};
    for_each_range(*transfer.target, region.dstSubresource, region.dstOffset, extent, true, writer(stage));
  }

  Checker& checker_;
  const SharedCommand& command_;
};

}  // namespace

void check_transfer(Checker& checker, const SharedCommand& command, const cmdbuf::CommandHeader& header) {
  cmdbuf::Commands::visit(header, TransferChecker(checker, command));
}

void check_arguments(Checker& checker, const SharedCommand& command, Bytes bytes, Stages stage, Accesses access) {
  checker.lock().shadow.touch({command, stage, access, true}, bytes);
  const std::byte* poison = base::find_poison(bytes);
  if (poison == nullptr) return;
  checker.findings().add({site_of(*command), 1, site_of(rule::uninitialised)}, [&] {
    return Finding{rule::uninitialised, command->describe() + " reads an uninitialised argument at " +
                                            checker.objects().describe_place(poison)};
  });
}

}  // namespace tuff::check
