// Has ORC's linker link into a plain vector of bytes: the code, then its constants. All references between them are
// relative, so the image runs wherever it is copied.
#pragma once

#include <llvm/ExecutionEngine/JITLink/JITLink.h>

#include <algorithm>

#include "spirv_jit/compile.h"

namespace tuff::spirv_jit::backend {

class ImageMemory final : public llvm::jitlink::JITLinkMemoryManager {
 public:
  void allocate(const llvm::jitlink::JITLinkDylib*, llvm::jitlink::LinkGraph& graph,
                OnAllocatedFunction done) override {
    using llvm::operator&;
    const auto order = [](const llvm::jitlink::Block* block) {
      const llvm::jitlink::Section& section = block->getSection();
      const bool is_code = (section.getMemProt() & llvm::orc::MemProt::Exec) != llvm::orc::MemProt::None;
      return std::tuple(!is_code, section.getOrdinal(), block->getAddress());
    };
    std::vector<llvm::jitlink::Block*> blocks;
    for (llvm::jitlink::Block* block : graph.blocks()) {
      if (block->getSection().getMemLifetime() != llvm::orc::MemLifetime::NoAlloc) blocks.push_back(block);
    }
    std::ranges::sort(blocks, {}, order);

    constexpr uint64_t start = 0x10000;  // Any aligned address would do, but ORC takes zero for a failure.
    uint64_t end = start;
    for (llvm::jitlink::Block* block : blocks) {
      block->setAddress(llvm::orc::ExecutorAddr(llvm::alignTo(end, std::min(block->getAlignment(), code_alignment))));
      end = block->getAddress().getValue() + block->getSize();
    }
    image.resize(end - start);
    for (llvm::jitlink::Block* block : blocks) {
      if (block->isZeroFill()) continue;
      char* place = reinterpret_cast<char*>(image.data()) + (block->getAddress().getValue() - start);
      std::ranges::copy(block->getContent(), place);
      block->setMutableContent({place, block->getSize()});
    }
    done(std::make_unique<Allocation>());
  }

  void deallocate(std::vector<FinalizedAlloc>, OnDeallocatedFunction done) override { done(llvm::Error::success()); }

  std::vector<std::byte> image;

 private:
  class Allocation final : public InFlightAlloc {
    void abandon(OnAbandonedFunction done) override { done(llvm::Error::success()); }
    void finalize(OnFinalizedFunction done) override { done(FinalizedAlloc()); }
  };
};

}  // namespace tuff::spirv_jit::backend
