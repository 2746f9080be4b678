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

using BlockNumbers = llvm::DenseMap<const llvm::BasicBlock*, size_t>;

bool is_short_lived(const llvm::AllocaInst& variable, const BlockNumbers& numbers) {
  constexpr size_t most_blocks = 64;
  size_t first = SIZE_MAX;
  size_t last = 0;
  for (const llvm::User* user : variable.users()) {
    if (!llvm::isa<llvm::LoadInst, llvm::StoreInst>(user)) return false;
    const size_t number = numbers.lookup(llvm::cast<llvm::Instruction>(user)->getParent());
    first = std::min(first, number);
    last = std::max(last, number);
  }
  return first <= last && last - first < most_blocks;
}

void promote_from_its_loads(llvm::AllocaInst& variable) {
  llvm::SmallVector<llvm::Instruction*> accesses;
  for (llvm::User* user : variable.users()) accesses.push_back(llvm::cast<llvm::Instruction>(user));
  llvm::SSAUpdater updater;
  llvm::LoadAndStorePromoter(accesses, updater).run(accesses);
  variable.eraseFromParent();
}

// For each variable, PromoteMemToReg visits all the code that follows it, which is quadratic in a long shader.
// SSAUpdater visits only the code between its accesses, but takes longer over each block.
void promote_variables(llvm::Function& function) {
  BlockNumbers numbers;
  for (const llvm::BasicBlock& block : function) numbers.try_emplace(&block, numbers.size());

  std::vector<llvm::AllocaInst*> short_lived;
  std::vector<llvm::AllocaInst*> long_lived;
  for (llvm::Instruction& instruction : function.getEntryBlock()) {
    auto* variable = llvm::dyn_cast<llvm::AllocaInst>(&instruction);
    if (variable == nullptr || !llvm::isAllocaPromotable(variable)) continue;
    (is_short_lived(*variable, numbers) ? short_lived : long_lived).push_back(variable);
  }
  for (llvm::AllocaInst* variable : short_lived) promote_from_its_loads(*variable);
  llvm::DominatorTree dominators(function);
  llvm::PromoteMemToReg(long_lived, dominators);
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
