#include "spirv_jit/backend/workgroup_loop.h"

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/SSAUpdater.h>

#include <vector>

#include "spirv_jit/backend/backend.h"

namespace tuff::spirv_jit::backend {
namespace {

using llvm::BasicBlock;
using llvm::Instruction;

constexpr uint32_t ended = ~0U;

std::vector<llvm::CallInst*> calls_of(llvm::Function& function, const char* name) {
  std::vector<llvm::CallInst*> calls;
  const llvm::Function* marker = function.getParent()->getFunction(name);
  for (BasicBlock& block : function) {
    for (Instruction& instruction : block) {
      auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
      if (marker != nullptr && call != nullptr && call->getCalledOperand() == marker) calls.push_back(call);
    }
  }
  return calls;
}

BasicBlock* block_of(const llvm::Use& use) {
  auto* user = llvm::cast<Instruction>(use.getUser());
  const auto* phi = llvm::dyn_cast<llvm::PHINode>(user);
  return phi != nullptr ? phi->getIncomingBlock(use) : user->getParent();
}

class WorkgroupLoop {
 public:
  WorkgroupLoop(llvm::Function& function, llvm::CallInst& start)
      : function_(function),
        builder_(function.getContext()),
        call_count_(llvm::cast<llvm::ConstantInt>(start.getArgOperand(0))->getZExtValue()),
        prologue_(start.getParent()),
        body_(prologue_->splitBasicBlock(&start)) {
    cut_at(barrier_marker);
    barrier_count_ = cuts_.size();
    cut_at(yield_marker);
    const std::vector<Survivor> survivors = find_survivors(start);
    add_scheduler();
    start.replaceAllUsesWith(call_);
    start.eraseFromParent();
    if (!survivors.empty()) keep_in_frames(survivors);
  }

 private:
  struct Cut {
    BasicBlock* before;
    BasicBlock* after;
  };
  // A value, and the cuts across which it lives.
  struct Survivor {
    Instruction* value;
    std::vector<size_t> cuts;
  };

  void cut_at(const char* marker) {
    for (llvm::CallInst* call : calls_of(function_, marker)) {
      BasicBlock* before = call->getParent();
      BasicBlock* after = before->splitBasicBlock(call);
      cut_before_[after] = cuts_.size();
      cuts_.push_back({before, after});
      call->eraseFromParent();
    }
  }

  std::vector<size_t> cuts_crossed_by(const Instruction& value) const {
    std::vector<size_t> crossed;
    llvm::SmallPtrSet<const BasicBlock*, 16> seen{value.getParent()};
    llvm::SmallVector<const BasicBlock*> pending;
    for (const llvm::Use& use : value.uses()) pending.push_back(block_of(use));
    while (!pending.empty()) {
      const BasicBlock* block = pending.pop_back_val();
      if (!seen.insert(block).second) continue;
      if (const auto found = cut_before_.find(block); found != cut_before_.end()) crossed.push_back(found->second);
      pending.append(llvm::pred_begin(block), llvm::pred_end(block));
    }
    return crossed;
  }

  // What comes before the marker is the same for all calls, and stays where it is.
  std::vector<Survivor> find_survivors(const Instruction& start) const {
    std::vector<Survivor> survivors;
    if (cuts_.empty()) return survivors;
    for (BasicBlock& block : llvm::make_range(body_->getIterator(), function_.end())) {
      for (Instruction& value : block) {
        if (&value == &start) continue;
        if (std::vector<size_t> crossed = cuts_crossed_by(value); !crossed.empty())
          survivors.push_back({&value, std::move(crossed)});
      }
    }
    return survivors;
  }

  llvm::AllocaInst* stack_memory(llvm::Type* type) {
    llvm::IRBuilder<> top(&function_.getEntryBlock(), function_.getEntryBlock().begin());
    llvm::AllocaInst* memory = top.CreateAlloca(type);
    memory->setAlignment(llvm::Align(64));
    return memory;
  }

  void replace_end_of(BasicBlock* block) {
    block->getTerminator()->eraseFromParent();
    builder_.SetInsertPoint(block);
  }

  BasicBlock* new_block() { return BasicBlock::Create(function_.getContext(), "", &function_); }
  llvm::Value* own_state() {
    return builder_.CreateGEP(builder_.getInt32Ty(), states_, builder_.CreateZExt(call_, builder_.getInt64Ty()));
  }
  llvm::Value* get(llvm::AllocaInst* variable) { return builder_.CreateLoad(variable->getAllocatedType(), variable); }

  llvm::AllocaInst* new_flag() {
    llvm::AllocaInst* flag = stack_memory(builder_.getInt1Ty());
    builder_.CreateStore(builder_.getFalse(), flag);
    return flag;
  }

  // Each pass takes every call to its next cut, so barriers are complete after a pass in which no call has yielded. A
  // call's state is zero at its start, the number of its cut from one, or none of those once it has returned.
  void add_scheduler() {
    std::vector<BasicBlock*> returns;
    for (BasicBlock& block : function_) {
      if (llvm::isa<llvm::ReturnInst>(block.getTerminator())) returns.push_back(&block);
    }
    resume_ = BasicBlock::Create(function_.getContext(), "", &function_, body_);
    BasicBlock* next_call = new_block();
    llvm::Type* word = builder_.getInt32Ty();
    states_ = stack_memory(llvm::ArrayType::get(word, call_count_));

    replace_end_of(prologue_);
    if (!cuts_.empty())
      builder_.CreateStore(llvm::Constant::getNullValue(llvm::FixedVectorType::get(word, call_count_)), states_)
          ->setAlignment(llvm::Align(64));
    llvm::AllocaInst* some_wait = new_flag();
    llvm::AllocaInst* some_yield = new_flag();
    llvm::AllocaInst* holds_barriers = new_flag();
    builder_.CreateBr(resume_);

    builder_.SetInsertPoint(resume_);
    call_ = builder_.CreatePHI(word, 3);
    choose_cut(next_call, holds_barriers);
    for (size_t index = 0; index < cuts_.size(); ++index) {
      replace_end_of(cuts_[index].before);
      builder_.CreateStore(builder_.getInt32(index + 1), own_state());
      builder_.CreateStore(builder_.getTrue(), index < barrier_count_ ? some_wait : some_yield);
      builder_.CreateBr(next_call);
    }
    for (BasicBlock* block : returns) {
      replace_end_of(block);
      if (!cuts_.empty()) builder_.CreateStore(builder_.getInt32(ended), own_state());
      builder_.CreateBr(next_call);
    }

    BasicBlock* next_pass = new_block();
    BasicBlock* done = new_block();
    builder_.SetInsertPoint(next_call);
    llvm::Value* next = builder_.CreateAdd(call_, builder_.getInt32(1));
    builder_.CreateCondBr(builder_.CreateICmpULT(next, builder_.getInt32(call_count_)), resume_, next_pass);
    builder_.SetInsertPoint(next_pass);
    llvm::Value* has_yielded = has_yields() ? get(some_yield) : builder_.getFalse();
    llvm::Value* goes_on = builder_.CreateOr(get(some_wait), has_yielded);
    builder_.CreateStore(has_yields() ? builder_.CreateAnd(get(some_wait), has_yielded) : has_yielded, some_wait);
    builder_.CreateStore(has_yielded, holds_barriers);
    builder_.CreateStore(builder_.getFalse(), some_yield);
    builder_.CreateCondBr(goes_on, resume_, done);
    builder_.SetInsertPoint(done);
    builder_.CreateRetVoid();
    call_->addIncoming(builder_.getInt32(0), prologue_);
    call_->addIncoming(next, next_call);
    call_->addIncoming(builder_.getInt32(0), next_pass);
  }

  [[nodiscard]] bool has_yields() const { return cuts_.size() > barrier_count_; }

  void choose_cut(BasicBlock* next_call, llvm::AllocaInst* holds_barriers) {
    if (cuts_.empty()) return static_cast<void>(builder_.CreateBr(body_));
    llvm::Value* state = builder_.CreateLoad(builder_.getInt32Ty(), own_state());
    if (has_yields()) {
      llvm::Value* is_held =
          builder_.CreateAnd(get(holds_barriers), builder_.CreateICmpULE(state, builder_.getInt32(barrier_count_)));
      state = builder_.CreateSelect(is_held, builder_.getInt32(ended), state);
    }
    llvm::SwitchInst* choice = builder_.CreateSwitch(state, next_call);
    choice->addCase(builder_.getInt32(0), body_);
    for (size_t index = 0; index < cuts_.size(); ++index)
      choice->addCase(builder_.getInt32(index + 1), cuts_[index].after);
  }

  void keep_in_frames(const std::vector<Survivor>& survivors) {
    const llvm::DataLayout& layout = function_.getParent()->getDataLayout();
    const auto size_of = [&](const Survivor& survivor) {
      return layout.getTypeAllocSize(survivor.value->getType()).getFixedValue();
    };
    std::vector<const Survivor*> by_size;
    for (const Survivor& survivor : survivors) by_size.push_back(&survivor);
    std::ranges::sort(by_size, std::greater(),
                      [&](const Survivor* survivor) { return std::pair(size_of(*survivor), survivor); });
    uint64_t frame_bytes = 0;
    for (const Survivor& survivor : survivors) frame_bytes += size_of(survivor);
    frame_bytes =
        llvm::alignTo(frame_bytes, 64) | 64;  // An odd number of cache lines spreads the frames over the sets.

    llvm::Value* frames = stack_memory(llvm::ArrayType::get(builder_.getInt8Ty(), frame_bytes * call_count_));
    builder_.SetInsertPoint(resume_->getTerminator());
    llvm::Value* start =
        builder_.CreateMul(builder_.CreateZExt(call_, builder_.getInt64Ty()), builder_.getInt64(frame_bytes));
    frame_ = builder_.CreatePtrAdd(frames, start);

    const llvm::LoopInfo loops{llvm::DominatorTree(function_)};
    uint64_t offset_bytes = 0;
    for (const Survivor* survivor : by_size) {
      keep(*survivor, offset_bytes, loops.getLoopDepth(survivor->value->getParent()) > 1);
      offset_bytes += size_of(*survivor);
    }
  }

  // A value is stored where it is made, and so only once, unless an inner loop makes it again and again.
  void keep(const Survivor& survivor, uint64_t offset_bytes, bool is_in_inner_loop) {
    Instruction& value = *survivor.value;
    const auto place = [&] { return builder_.CreatePtrAdd(frame_, builder_.getInt64(offset_bytes)); };
    const llvm::Align alignment = llvm::commonAlignment(llvm::Align(64), offset_bytes);
    llvm::SmallVector<llvm::Use*> uses;
    for (llvm::Use& use : value.uses()) uses.push_back(&use);

    llvm::SSAUpdater updater;
    updater.Initialize(value.getType(), "");
    updater.AddAvailableValue(value.getParent(), &value);
    llvm::SmallPtrSet<llvm::Value*, 8> reloads;
    for (const size_t cut : survivor.cuts) {
      BasicBlock* after = cuts_[cut].after;
      builder_.SetInsertPoint(after, after->begin());
      llvm::Value* reloaded = builder_.CreateAlignedLoad(value.getType(), place(), alignment);
      updater.AddAvailableValue(after, reloaded);
      reloads.insert(reloaded);
    }
    for (llvm::Use* use : uses) updater.RewriteUseAfterInsertions(*use);

    if (!is_in_inner_loop) {
      builder_.SetInsertPoint(*value.getInsertionPointAfterDef());
      builder_.CreateAlignedStore(&value, place(), alignment);
      return;
    }
    for (const size_t cut : survivor.cuts) {
      BasicBlock* before = cuts_[cut].before;
      llvm::Value* current = updater.GetValueAtEndOfBlock(before);
      builder_.SetInsertPoint(before->getTerminator());
      if (!reloads.contains(current)) builder_.CreateAlignedStore(current, place(), alignment);
    }
  }

  llvm::Function& function_;
  llvm::IRBuilder<> builder_;
  uint32_t call_count_;
  BasicBlock* prologue_;
  BasicBlock* body_;
  std::vector<Cut> cuts_;  // The barriers, and then the yields.
  size_t barrier_count_ = 0;
  llvm::DenseMap<const BasicBlock*, size_t> cut_before_;
  BasicBlock* resume_ = nullptr;
  llvm::PHINode* call_ = nullptr;
  llvm::Value* states_ = nullptr;
  llvm::Value* frame_ = nullptr;
};

}  // namespace

bool loop_over_calls(llvm::Function& function) {
  const std::vector<llvm::CallInst*> starts = calls_of(function, for_each_call_marker);
  if (!starts.empty()) WorkgroupLoop(function, *starts[0]);
  return !starts.empty();
}

}  // namespace tuff::spirv_jit::backend
