#include "spirv_jit/backend/tabled_constants.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

#include <vector>

namespace tuff::spirv_jit::backend {
namespace {

using Uses = llvm::SmallVector<llvm::Use*, 2>;

// Instructions that a constant operand makes no cheaper.
bool takes_any_operand(const llvm::Instruction& instruction) {
  if (const auto* call = llvm::dyn_cast<llvm::IntrinsicInst>(&instruction))
    return call->getIntrinsicID() == llvm::Intrinsic::fma;
  constexpr std::array<unsigned, 5> codes{llvm::Instruction::FAdd, llvm::Instruction::FSub, llvm::Instruction::FMul,
                                          llvm::Instruction::Xor, llvm::Instruction::Select};
  return llvm::is_contained(codes, instruction.getOpcode());
}

llvm::Constant* word_in_every_lane(llvm::Value* value) {
  auto* vector = llvm::dyn_cast<llvm::ConstantDataVector>(value);
  return vector != nullptr && vector->getElementByteSize() == sizeof(uint32_t) ? vector->getSplatValue() : nullptr;
}

}  // namespace

void table_constants(llvm::Function& function) {
  constexpr size_t fewest_constants = 256;
  constexpr size_t most_uses = 4;
  llvm::MapVector<llvm::Constant*, Uses> words;
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    if (!takes_any_operand(instruction)) continue;
    for (llvm::Use& use : instruction.operands()) {
      if (llvm::Constant* word = word_in_every_lane(use)) words[word].push_back(&use);
    }
  }
  words.remove_if([](const std::pair<llvm::Constant*, Uses>& word) { return word.second.size() > most_uses; });
  if (words.size() < fewest_constants) return;

  llvm::LLVMContext& context = function.getContext();
  std::vector<uint32_t> entries;
  for (const auto& [word, uses] : words) {
    const auto* real = llvm::dyn_cast<llvm::ConstantFP>(word);
    entries.push_back((real != nullptr ? real->getValue().bitcastToAPInt() : word->getUniqueInteger()).getZExtValue());
  }
  llvm::Constant* contents = llvm::ConstantDataArray::get(context, entries);
  auto* table = new llvm::GlobalVariable(*function.getParent(), contents->getType(), true,
                                         llvm::GlobalValue::PrivateLinkage, contents);
  uint32_t index = 0;
  for (const auto& [word, uses] : words) {
    for (llvm::Use* use : uses) {
      llvm::IRBuilder<> builder(llvm::cast<llvm::Instruction>(use->getUser()));
      llvm::LoadInst* loaded =
          builder.CreateLoad(word->getType(), builder.CreateConstGEP1_32(word->getType(), table, index));
      loaded->setMetadata(llvm::LLVMContext::MD_invariant_load, llvm::MDNode::get(context, {}));
      use->set(
          builder.CreateVectorSplat(llvm::cast<llvm::VectorType>(use->get()->getType())->getElementCount(), loaded));
    }
    ++index;
  }
}

}  // namespace tuff::spirv_jit::backend
