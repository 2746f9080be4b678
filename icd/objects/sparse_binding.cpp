// vkQueueBindSparse. All that can be refused is found when the binds are submitted, so that none is made unless all
// are.
#include <cinttypes>

#include "base/diagnostics/log.h"
#include "base/values/integer_math.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/buffer.h"
#include "icd/objects/image.h"
#include "icd/objects/memory.h"
#include "icd/objects/queue.h"

namespace tuff::icd {
namespace {

base::Error bad_bind(std::string message) { return {base::ErrorKind::invalid_input, std::move(message)}; }

class SparseBinds {
 public:
  explicit SparseBinds(Device& device) : device_(device) {}

  base::Status read(const VkBindSparseInfo& info) {
    for (const VkSparseBufferMemoryBindInfo& buffer : std::span(info.pBufferBinds, info.bufferBindCount))
      read_each({from_handle(buffer.buffer).sparse()}, buffer);
    for (const VkSparseImageOpaqueMemoryBindInfo& image : std::span(info.pImageOpaqueBinds, info.imageOpaqueBindCount))
      read_each(from_handle(image.image).sparse(), image);
    for (const VkSparseImageMemoryBindInfo& image : std::span(info.pImageBinds, info.imageBindCount)) {
      for (uint32_t i = 0; status_ && i < image.bindCount; ++i)
        status_ = read_box(from_handle(image.image), image.pBinds[i]);
    }
    return status_ ? take_mappings() : status_;
  }

  void apply() {
    for (const RangeBind& bind : ranges_) bind.range->bind(bind.offset_bytes, bind.size_bytes, bind.memory);
    for (const std::function<void()>& bind : blocks_) bind();
    mappings_ = {};
  }

 private:
  struct RangeBind {
    std::shared_ptr<resource::SparseRange> range;
    uint64_t offset_bytes, size_bytes;
    std::byte* memory;
    VkDeviceMemory allocation;  // Two may be neighbours, but one mapping cannot span them.

    [[nodiscard]] bool is_continued_by(const RangeBind& next) const {
      return next.range == range && next.allocation == allocation && next.offset_bytes == offset_bytes + size_bytes &&
             next.memory == (memory != nullptr ? memory + size_bytes : nullptr);
    }
  };

  template <class Info>
  void read_each(const SparseTexels& target, const Info& info) {
    for (uint32_t i = 0; status_ && i < info.bindCount; ++i) status_ = read_opaque(target, info.pBinds[i]);
  }

  static base::Status check_memory(VkDeviceMemory memory, uint64_t offset_bytes, uint64_t size_bytes) {
    if (memory == VK_NULL_HANDLE) return base::Done{};
    if (offset_bytes % base::sparse_block_bytes != 0)
      return bad_bind(
          base::format_text("the memory's offset is %" PRIu64 ", which is no multiple of a block", offset_bytes));
    return from_handle(memory).check_fits(offset_bytes, size_bytes);
  }

  static uint64_t address_in(VkDeviceMemory memory, uint64_t offset_bytes) {
    return memory != VK_NULL_HANDLE ? from_handle(memory).memory().address() + offset_bytes : 0;
  }

  base::Status read_opaque(const SparseTexels& target, const VkSparseMemoryBind& bind) {
    if (!target.range && !target.blocks) return bad_bind("a resource is not sparse");
    const uint64_t limit = target.range ? target.range->size_bytes() : target.blocks->layout().size_bytes();
    if (bind.resourceOffset % base::sparse_block_bytes != 0 || bind.resourceOffset > limit ||
        bind.size > limit - bind.resourceOffset) {
      return bad_bind(base::format_text("%" PRIu64 " bytes at offset %" PRIu64
                                        " are not whole blocks of a resource of %" PRIu64,
                                        bind.size, bind.resourceOffset, limit));
    }
    const uint64_t size_bytes = base::align_up(bind.size, base::sparse_block_bytes);
    if (base::Status fits = check_memory(bind.memory, bind.memoryOffset, size_bytes); !fits || size_bytes == 0)
      return fits;
    if (target.blocks) {
      blocks_.emplace_back(
          [blocks = target.blocks, offset_bytes = bind.resourceOffset, size_bytes,
           address = address_in(bind.memory, bind.memoryOffset)] { blocks->bind(offset_bytes, size_bytes, address); });
      return base::Done{};
    }
    RangeBind next{target.range, bind.resourceOffset, size_bytes, nullptr, bind.memory};
    if (bind.memory != VK_NULL_HANDLE) {
      resource::Memory& memory = from_handle(bind.memory).memory();
      base::Status shared = base::Done{};
      if (!memory.is_shareable()) device_.sync().while_idle([&] { shared = memory.make_shareable(); });
      if (!shared) return shared;
      next.memory = memory.data() + bind.memoryOffset;
    }
    if (!ranges_.empty() && ranges_.back().is_continued_by(next)) {
      ranges_.back().size_bytes += size_bytes;
    } else {
      ranges_.push_back(std::move(next));
    }
    return base::Done{};
  }

  base::Status read_box(const Image& image, const VkSparseImageMemoryBind& bind) {
    const std::shared_ptr<texel::SparseImage>& blocks = image.sparse().blocks;
    if (!blocks) return bad_bind("an image cannot be partly resident");
    const auto [aspect, level, layer] = bind.subresource;
    if (level >= blocks->layout().first_tail_level() || layer >= image.texels().description().layers)
      return bad_bind(base::format_text("level %u of layer %u is in the mip tail, or outside the image", level, layer));
    using Sides = std::array<uint32_t, 3>;
    const auto offset = std::bit_cast<Sides>(bind.offset);
    const auto extent = std::bit_cast<Sides>(bind.extent);
    const auto size = std::bit_cast<Sides>(image.texels().extent_texels(VK_IMAGE_ASPECT_COLOR_BIT, level));
    const auto step = std::bit_cast<Sides>(blocks->layout().block_texels());
    uint64_t size_bytes = base::sparse_block_bytes;
    for (size_t axis = 0; axis < size.size(); ++axis) {
      if (offset[axis] % step[axis] != 0 ||
          uint64_t{offset[axis]} + extent[axis] > base::align_up(size[axis], step[axis]))
        return bad_bind(base::format_text("%u texels from %u on are not whole blocks of a side of %u", extent[axis],
                                          offset[axis], size[axis]));
      size_bytes *= base::divide_up(extent[axis], step[axis]);
    }
    if (base::Status fits = check_memory(bind.memory, bind.memoryOffset, size_bytes); !fits) return fits;
    blocks_.emplace_back([blocks, bind, address = address_in(bind.memory, bind.memoryOffset)] {
      blocks->bind(bind.subresource, bind.offset, bind.extent, address);
    });
    return base::Done{};
  }

  base::Status take_mappings() {
    uint64_t count = 0;
    for (const RangeBind& bind : ranges_) count += bind.range->mappings_for_each_bind();
    base::Result<resource::MappingShare> share = resource::MappingShare::take(
        count, std::ranges::all_of(ranges_, [](const RangeBind& bind) { return bind.memory == nullptr; }));
    if (!share) return share.error();
    mappings_ = std::move(*share);
    return base::Done{};
  }

  Device& device_;
  base::Status status_ = base::Done{};
  std::vector<RangeBind> ranges_;
  std::vector<std::function<void()>> blocks_;
  resource::MappingShare mappings_;
};

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL queue_bind_sparse(VkQueue handle, uint32_t count, const VkBindSparseInfo* infos,
                                                 VkFence fence) noexcept {
  static constexpr const char* call = "vkQueueBindSparse";
  Queue& queue = from_handle(handle);
  return guard(call, [&] {
    std::vector<cmdbuf::Submission> submissions(std::max(count, 1U));
    for (uint32_t batch = 0; batch < count; ++batch) {
      const auto binds = std::make_shared<SparseBinds>(queue.device);
      if (const base::Status read = binds->read(infos[batch]); !read) return fail(call, read.error());
      submissions[batch].callback = [binds] { binds->apply(); };
    }
    return submit_between_semaphores(queue, submissions, std::span(infos, count), fence);
  });
}

}  // namespace tuff::icd
