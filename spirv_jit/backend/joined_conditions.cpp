#include "spirv_jit/backend/joined_conditions.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/Analysis/VectorUtils.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

#include <vector>

namespace tuff::spirv_jit::backend {
namespace {

llvm::IntrinsicInst* as_greatest(llvm::Value* value) {
  auto* call = llvm::dyn_cast<llvm::IntrinsicInst>(value);
  return call != nullptr && call->getIntrinsicID() == llvm::Intrinsic::umax ? call : nullptr;
}

// A choice between a constant and zero, or one scalar of those in every lane.
llvm::SelectInst* as_choice(llvm::Value* value, bool has_mask_registers) {
  if (llvm::Value* scalar = value->getType()->isVectorTy() ? llvm::getSplatValue(value) : nullptr) value = scalar;
  auto* choice = llvm::dyn_cast<llvm::SelectInst>(value);
  if (choice == nullptr || !llvm::isa<llvm::Instruction>(choice->getCondition())) return nullptr;
  const auto* zero = llvm::dyn_cast<llvm::Constant>(choice->getFalseValue());
  const bool suits = zero != nullptr && zero->isNullValue() && llvm::isa<llvm::Constant>(choice->getTrueValue());
  return suits && (has_mask_registers || !choice->getCondition()->getType()->isVectorTy()) ? choice : nullptr;
}

// The choices give way to zeros, and their conditions are joined where they stand. They all
// come before the root on every path, so they have an order.
bool join_under(llvm::IntrinsicInst& root, const llvm::DominatorTree& dominators, bool has_mask_registers) {
  constexpr size_t fewest_choices = 4;
  llvm::MapVector<std::pair<llvm::Value*, llvm::Type*>, std::vector<llvm::SelectInst*>> kinds;
  std::vector<llvm::Use*> leaves;
  for (std::vector<llvm::IntrinsicInst*> open{&root}; !open.empty();) {
    llvm::IntrinsicInst* call = open.back();
    open.pop_back();
    for (llvm::Use& use : call->args()) {
      if (llvm::IntrinsicInst* inner = as_greatest(use); inner != nullptr && inner->hasOneUse()) {
        open.push_back(inner);
      } else if (llvm::SelectInst* choice = as_choice(use, has_mask_registers)) {
        kinds[{choice->getTrueValue(), choice->getCondition()->getType()}].push_back(choice);
        leaves.push_back(&use);
      }
    }
  }
  if (leaves.size() < fewest_choices * kinds.size() || leaves.empty()) return false;

  for (auto& [kind, choices] : kinds)
    llvm::sort(choices,
               [&](llvm::Instruction* a, llvm::Instruction* b) { return a != b && dominators.dominates(a, b); });
  for (llvm::Use* leaf : leaves) leaf->set(llvm::Constant::getNullValue(root.getType()));
  const llvm::SmallVector<llvm::Use*> uses(llvm::make_pointer_range(root.uses()));
  llvm::IRBuilder<> after_root(root.getNextNode());
  llvm::Value* greatest = &root;
  for (const auto& [kind, choices] : kinds) {
    llvm::Value* any = choices.front()->getCondition();
    for (llvm::SelectInst* choice : llvm::drop_begin(choices))
      any = llvm::IRBuilder<>(choice).CreateOr(any, choice->getCondition());
    llvm::Value* chosen = after_root.CreateSelect(any, kind.first, choices.front()->getFalseValue());
    if (chosen->getType() != root.getType())
      chosen = after_root.CreateVectorSplat(llvm::cast<llvm::VectorType>(root.getType())->getElementCount(), chosen);
    greatest = after_root.CreateBinaryIntrinsic(llvm::Intrinsic::umax, greatest, chosen);
  }
  for (llvm::Use* use : uses) use->set(greatest);
  return true;
}

}  // namespace

bool join_conditions(llvm::Function& function, bool has_mask_registers) {
  std::vector<llvm::IntrinsicInst*> roots;
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    llvm::IntrinsicInst* call = as_greatest(&instruction);
    if (call != nullptr && (!call->hasOneUse() || as_greatest(call->user_back()) == nullptr)) roots.push_back(call);
  }
  const llvm::DominatorTree dominators(function);
  bool changed = false;
  for (llvm::IntrinsicInst* root : roots) {
    if (dominators.isReachableFromEntry(root->getParent()))
      changed |= join_under(*root, dominators, has_mask_registers);
  }
  return changed;
}

}  // namespace tuff::spirv_jit::backend
