#include "spirv_jit/backend/shared_maxima.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Analysis/VectorUtils.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include <optional>
#include <vector>

namespace tuff::spirv_jit::backend {
namespace {

using llvm::Instruction;
using llvm::Value;

struct Maximum {
  llvm::PHINode* before;
  Instruction* after;
  llvm::SmallSetVector<Value*, 4> sources;
};

class Sharing {
 public:
  Sharing(const llvm::Loop& loop, const llvm::LoopInfo& loops)
      : loop_(loop), loops_(loops), entry_(loop.getLoopPredecessor()), latch_(loop.getLoopLatch()) {}

  bool run() {
    if (entry_ == nullptr || latch_ == nullptr || !loop_.getHeader()->hasNPredecessors(2)) return false;
    std::vector<Maximum> maxima;
    for (llvm::PHINode& phi : loop_.getHeader()->phis()) {
      if (std::optional<Maximum> maximum = as_maximum(phi)) maxima.push_back(std::move(*maximum));
    }
    for (const Maximum& maximum : maxima) {
      for (Value* source : maximum.sources) running_[source] = {};
    }
    if (running_.size() >= maxima.size()) return false;
    for (auto& [source, running] : running_) running = keep_maximum_of(source);
    for (const Maximum& maximum : maxima) {
      replace_later_uses(maximum, maximum.before);
      replace_later_uses(maximum, maximum.after);
    }
    for (const Maximum& maximum : maxima) {
      maximum.before->replaceAllUsesWith(llvm::PoisonValue::get(maximum.before->getType()));
      maximum.before->eraseFromParent();
    }
    return true;
  }

 private:
  struct Running {
    Value* before = nullptr;
    Value* after = nullptr;
  };

  [[nodiscard]] bool is_in_each_turn_once(const Instruction& instruction) const {
    return loops_.getLoopFor(instruction.getParent()) == &loop_;
  }

  [[nodiscard]] size_t uses_inside(const Value& value) const {
    return llvm::count_if(value.users(),
                          [&](const llvm::User* user) { return loop_.contains(llvm::cast<Instruction>(user)); });
  }

  std::optional<Maximum> as_maximum(llvm::PHINode& phi) const {
    constexpr size_t most_steps = 64;
    auto* after = llvm::dyn_cast<Instruction>(phi.getIncomingValueForBlock(latch_));
    if (after == nullptr || after == &phi || uses_inside(phi) != 1 || uses_inside(*after) != 1) return std::nullopt;
    Maximum maximum{&phi, after, {}};
    bool includes_itself = false;
    // Each with whether something else uses a maximum on the way to it.
    llvm::SmallVector<std::pair<Value*, bool>> open{{after, false}};
    for (size_t steps = 0; !open.empty(); ++steps) {
      auto [value, is_seen_elsewhere] = open.pop_back_val();
      if (steps == most_steps || (value == &phi && is_seen_elsewhere)) return std::nullopt;
      if (Value* scalar = value->getType()->isVectorTy() ? llvm::getSplatValue(value) : nullptr) value = scalar;
      auto* instruction = llvm::dyn_cast<Instruction>(value);
      const bool is_inside = instruction != nullptr && loop_.contains(instruction);
      if (is_inside && !is_in_each_turn_once(*instruction)) return std::nullopt;
      const auto* call = llvm::dyn_cast<llvm::IntrinsicInst>(value);
      if (value == &phi) {
        includes_itself = true;
      } else if (is_inside && call != nullptr && call->getIntrinsicID() == llvm::Intrinsic::umax) {
        for (Value* operand : call->args())
          open.emplace_back(operand, is_seen_elsewhere || (call != after && !call->hasOneUse()));
      } else {
        maximum.sources.insert(value);
      }
    }
    return includes_itself ? std::optional(maximum) : std::nullopt;
  }

  Running keep_maximum_of(Value* source) {
    llvm::IRBuilder<> builder(loop_.getHeader(), loop_.getHeader()->begin());
    llvm::PHINode* before = builder.CreatePHI(source->getType(), 2);
    auto* instruction = llvm::dyn_cast<Instruction>(source);
    const bool is_inside = instruction != nullptr && loop_.contains(instruction);
    builder.SetInsertPoint(is_inside ? *instruction->getInsertionPointAfterDef()
                                     : loop_.getHeader()->getFirstInsertionPt());
    Value* after = builder.CreateBinaryIntrinsic(llvm::Intrinsic::umax, before, source);
    before->addIncoming(llvm::Constant::getNullValue(source->getType()), entry_);
    before->addIncoming(after, latch_);
    return {before, after};
  }

  // A phi's operand is worked out on its edge, so that the loop does not do it in every turn.
  Instruction* place_for(const llvm::Use& use) const {
    auto* phi = llvm::dyn_cast<llvm::PHINode>(use.getUser());
    if (phi == nullptr) return llvm::cast<Instruction>(use.getUser());
    llvm::BasicBlock* from = phi->getIncomingBlock(use);
    llvm::BasicBlock* edge = loop_.contains(from) ? llvm::SplitCriticalEdge(from, phi->getParent()) : nullptr;
    return (edge != nullptr ? edge : from)->getTerminator();
  }

  void replace_later_uses(const Maximum& maximum, Instruction* value) {
    for (llvm::Use& use : llvm::make_early_inc_range(value->uses())) {
      if (loop_.contains(llvm::cast<Instruction>(use.getUser()))) continue;
      llvm::IRBuilder<> builder(place_for(use));
      Value* joined = maximum.before->getIncomingValueForBlock(entry_);
      for (Value* source : maximum.sources) {
        Value* part = value == maximum.before ? running_[source].before : running_[source].after;
        if (part->getType() != joined->getType())
          part = builder.CreateVectorSplat(llvm::cast<llvm::VectorType>(joined->getType())->getElementCount(), part);
        joined = builder.CreateBinaryIntrinsic(llvm::Intrinsic::umax, joined, part);
      }
      use.set(joined);
    }
  }

  const llvm::Loop& loop_;
  const llvm::LoopInfo& loops_;
  llvm::BasicBlock* entry_;
  llvm::BasicBlock* latch_;
  llvm::MapVector<Value*, Running> running_;
};

}  // namespace

bool share_maxima(llvm::Function& function) {
  // Each change has the loops found again, which must not become quadratic in a long shader.
  constexpr size_t most_loops = 8;
  size_t changed = 0;
  for (; changed < most_loops; ++changed) {
    const llvm::DominatorTree dominators(function);
    const llvm::LoopInfo loops(dominators);
    const auto shares = [&](const llvm::Loop* loop) { return Sharing(*loop, loops).run(); };
    if (llvm::none_of(llvm::reverse(loops.getLoopsInPreorder()), shares)) break;
  }
  return changed != 0;
}

}  // namespace tuff::spirv_jit::backend
