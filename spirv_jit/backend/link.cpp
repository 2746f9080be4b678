// Drives JITLink, ORC's linker, to link into a plain vector of bytes as if that were at address zero.
#include <llvm/ExecutionEngine/JITLink/ELF.h>
#include <llvm/ExecutionEngine/JITLink/JITLink.h>

#include <algorithm>

#include "spirv_jit/backend/backend.h"
#include "spirv_jit/compile.h"
#include "spirv_jit/refusal.h"

namespace tuff::spirv_jit::backend {
namespace {

namespace jitlink = llvm::jitlink;
using llvm::operator&;

class ImageMemory final : public jitlink::JITLinkMemoryManager {
 public:
  void allocate(const jitlink::JITLinkDylib*, jitlink::LinkGraph& graph, OnAllocatedFunction done) override {
    const auto order = [](const jitlink::Block* block) {
      const jitlink::Section& section = block->getSection();
      const bool is_code = (section.getMemProt() & llvm::orc::MemProt::Exec) != llvm::orc::MemProt::None;
      return std::tuple(!is_code, section.getOrdinal(), block->getAddress());
    };
    std::vector<jitlink::Block*> blocks;
    for (jitlink::Block* block : graph.blocks()) {
      if (block->getSection().getMemLifetime() != llvm::orc::MemLifetime::NoAlloc) blocks.push_back(block);
    }
    std::ranges::sort(blocks, {}, order);

    uint64_t end = 0;
    for (jitlink::Block* block : blocks) {
      block->setAddress(llvm::orc::ExecutorAddr(llvm::alignTo(end, std::min(block->getAlignment(), code_alignment))));
      end = block->getAddress().getValue() + block->getSize();
    }
    image.resize(end);
    for (jitlink::Block* block : blocks) {
      if (block->isZeroFill()) continue;
      char* place = reinterpret_cast<char*>(image.data()) + block->getAddress().getValue();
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

class LinkJob final : public jitlink::JITLinkContext {
 public:
  LinkJob(ImageMemory& memory, std::string& problem) : JITLinkContext(nullptr), memory_(memory), problem_(problem) {}

  jitlink::JITLinkMemoryManager& getMemoryManager() override { return memory_; }
  void notifyFailed(llvm::Error error) override { problem_ = llvm::toString(std::move(error)); }
  llvm::Error notifyResolved(jitlink::LinkGraph&) override { return llvm::Error::success(); }
  void notifyFinalized(jitlink::JITLinkMemoryManager::FinalizedAlloc) override {}
  [[nodiscard]] bool shouldAddDefaultTargetPasses(const llvm::Triple&) const override { return false; }

  // A shader reaches the outside through its Invocation alone.
  void lookup(const LookupMap&, std::unique_ptr<jitlink::JITLinkAsyncLookupContinuation> next) override {
    next->run(llvm::createStringError("the code refers to a symbol outside itself"));
  }

  llvm::Error modifyPassConfig(jitlink::LinkGraph&, jitlink::PassConfiguration& passes) override {
    passes.PrePrunePasses.emplace_back(jitlink::markAllSymbolsLive);
    return llvm::Error::success();
  }

 private:
  ImageMemory& memory_;
  std::string& problem_;
};

}  // namespace

std::vector<std::byte> link_image(std::span<const char> object) {
  auto graph = jitlink::createLinkGraphFromELFObject(llvm::MemoryBufferRef({object.data(), object.size()}, "shader"));
  std::string problem = graph ? "" : llvm::toString(graph.takeError());
  ImageMemory memory;
  if (problem.empty()) jitlink::link_ELF(std::move(*graph), std::make_unique<LinkJob>(memory, problem));
  if (!problem.empty()) refuse_unsupported("linking failed: %s", problem.c_str());
  return std::move(memory.image);
}

}  // namespace tuff::spirv_jit::backend
