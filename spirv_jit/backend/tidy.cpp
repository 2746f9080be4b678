#include "spirv_jit/backend/tidy.h"

#include <llvm/IR/Dominators.h>
#include <llvm/IR/Instructions.h>
#include <llvm/Transforms/Utils/Local.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>
#include <llvm/Transforms/Utils/SSAUpdater.h>

#include <algorithm>
#include <vector>

namespace tuff::spirv_jit::backend {
namespace {

struct BlockFacts {
  size_t number = 0;
  size_t variable_accesses = 0;
};
using Blocks = llvm::DenseMap<const llvm::BasicBlock*, BlockFacts>;

Blocks survey_blocks(const llvm::Function& function) {
  const auto accesses_variable = [](const llvm::Instruction& instruction) {
    return llvm::isa_and_present<llvm::AllocaInst>(llvm::getLoadStorePointerOperand(&instruction));
  };
  Blocks blocks;
  for (const llvm::BasicBlock& block : function)
    blocks.try_emplace(&block,
                       BlockFacts{blocks.size(), static_cast<size_t>(llvm::count_if(block, accesses_variable))});
  return blocks;
}

// Whether it lives over few blocks, and shares them with few other variables.
bool suits_updater(const llvm::AllocaInst& variable, const Blocks& blocks) {
  constexpr size_t most_blocks = 64;
  constexpr size_t most_accesses = 256;
  size_t first = SIZE_MAX;
  size_t last = 0;
  for (const llvm::User* user : variable.users()) {
    if (!llvm::isa<llvm::LoadInst, llvm::StoreInst>(user)) return false;
    const BlockFacts block = blocks.lookup(llvm::cast<llvm::Instruction>(user)->getParent());
    if (block.variable_accesses > most_accesses) return false;
    first = std::min(first, block.number);
    last = std::max(last, block.number);
  }
  return first <= last && last - first < most_blocks;
}

void promote_with_updater(llvm::AllocaInst& variable) {
  llvm::SmallVector<llvm::Instruction*> accesses;
  for (llvm::User* user : variable.users()) accesses.push_back(llvm::cast<llvm::Instruction>(user));
  llvm::SSAUpdater updater;
  llvm::LoadAndStorePromoter(accesses, updater).run(accesses);
  variable.eraseFromParent();
}

// For each variable, PromoteMemToReg visits all the code that follows it, which is quadratic in a long shader.
// SSAUpdater visits only the code between its accesses, but is quadratic in the variables of one block.
void promote_variables(llvm::Function& function) {
  const Blocks blocks = survey_blocks(function);
  std::vector<llvm::AllocaInst*> singly;
  std::vector<llvm::AllocaInst*> together;
  for (llvm::Instruction& instruction : function.getEntryBlock()) {
    auto* variable = llvm::dyn_cast<llvm::AllocaInst>(&instruction);
    if (variable == nullptr || !llvm::isAllocaPromotable(variable)) continue;
    (suits_updater(*variable, blocks) ? singly : together).push_back(variable);
  }
  for (llvm::AllocaInst* variable : singly) promote_with_updater(*variable);
  llvm::DominatorTree dominators(function);
  llvm::PromoteMemToReg(together, dominators);
}

}  // namespace

void tidy(llvm::Function& function) {
  promote_variables(function);
  for (llvm::BasicBlock& block : llvm::reverse(function)) {
    for (llvm::Instruction& instruction : llvm::make_early_inc_range(llvm::reverse(block))) {
      if (llvm::isInstructionTriviallyDead(&instruction)) instruction.eraseFromParent();
    }
  }
}

}  // namespace tuff::spirv_jit::backend
