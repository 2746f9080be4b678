#include "spirv_jit/backend/workgroup_loop.h"

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/SSAUpdater.h>

#include <vector>

#include "spirv_jit/backend/backend.h"

namespace tuff::spirv_jit::backend {
namespace {

using llvm::BasicBlock;
using llvm::Instruction;

std::vector<llvm::CallInst*> calls_of(llvm::Function& function, std::initializer_list<const char*> names) {
  llvm::SmallPtrSet<const llvm::Value*, 4> markers;
  for (const char* name : names) {
    if (const llvm::Function* marker = function.getParent()->getFunction(name)) markers.insert(marker);
  }
  std::vector<llvm::CallInst*> calls;
  if (markers.empty()) return calls;
  for (Instruction& instruction : llvm::instructions(function)) {
    auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
    if (call != nullptr && markers.contains(call->getCalledOperand())) calls.push_back(call);
  }
  return calls;
}

BasicBlock* block_of(const llvm::Use& use) {
  auto* user = llvm::cast<Instruction>(use.getUser());
  const auto* phi = llvm::dyn_cast<llvm::PHINode>(user);
  return phi != nullptr ? phi->getIncomingBlock(use) : user->getParent();
}

// Sets of calls are bits of a word. A pass takes the set that waits at one cut, and runs each of its calls to their
// next.
class WorkgroupLoop {
 public:
  WorkgroupLoop(llvm::Function& function, llvm::CallInst& start)
      : function_(function),
        builder_(function.getContext()),
        most_calls_(llvm::cast<llvm::ConstantInt>(start.getArgOperand(1))->getZExtValue()),
        prologue_(start.getParent()) {
    cuts_.push_back({.before = prologue_, .after = prologue_->splitBasicBlock(&start)});
    for (llvm::CallInst* marker : calls_of(function_, {barrier_marker, yield_marker, join_marker})) cut_at(*marker);
    std::vector<Survivor> survivors = find_survivors(start);
    const uint64_t frame_bytes = lay_out_frame(survivors);
    add_scheduler(start.getArgOperand(0), frame_bytes);
    for (const Survivor& survivor : survivors) keep(survivor);
    read_index_where_used(start);
  }

 private:
  // The first is the start of all calls.
  struct Cut {
    BasicBlock* before;
    BasicBlock* after;
    bool is_barrier = false;
    llvm::CallInst* join = nullptr;
    BasicBlock* look = nullptr;       // Starts a pass if calls wait here, or else looks at the next cut.
    BasicBlock* next_call = nullptr;  // Of that pass.
  };
  // A value, and the cuts across which it lives.
  struct Survivor {
    Instruction* value;
    std::vector<size_t> cuts;
    bool is_in_inner_loop = false;  // One without a cut.
    bool shares_room = false;       // It crosses one cut, in its own loop, so it is in the frame only there.
    uint64_t offset_bytes = 0;
  };
  static constexpr size_t several_cuts = SIZE_MAX;

  void cut_at(llvm::CallInst& marker) {
    const auto is = [](const Instruction& instruction, const char* name) {
      const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
      return call != nullptr && call->getCalledOperand()->getName() == name;
    };
    Cut cut{.before = marker.getParent(), .is_barrier = is(marker, barrier_marker)};
    cut.after = cut.before->splitBasicBlock(&marker);
    if (is(marker, join_marker)) {
      cut.join = &marker;
      cut.after = cut.after->splitBasicBlock(
          llvm::find_if(*cut.after, [&](const Instruction& each) { return is(each, part_marker); }));
    }
    cut.after->front().eraseFromParent();
    cut_before_[cut.after] = cuts_.size();
    cuts_.push_back(cut);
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
    if (cuts_.size() == 1) return survivors;
    const llvm::LoopInfo loops{llvm::DominatorTree(function_)};
    llvm::SmallPtrSet<const llvm::Loop*, 8> cut_loops;
    for (const Cut& cut : cuts_) {
      const llvm::Loop* loop = loops.getLoopFor(cut.after);
      while (loop != nullptr && cut_loops.insert(loop).second) loop = loop->getParentLoop();
    }
    for (BasicBlock& block : llvm::make_range(cuts_[0].after->getIterator(), function_.end())) {
      const llvm::Loop* loop = loops.getLoopFor(&block);
      for (Instruction& value : block) {
        if (&value == &start) continue;
        std::vector<size_t> crossed = cuts_crossed_by(value);
        if (crossed.empty()) continue;
        const bool shares_room = crossed.size() == 1 && loops.getLoopFor(cuts_[crossed[0]].after) == loop;
        survivors.push_back({&value, std::move(crossed), loop != nullptr && !cut_loops.contains(loop), shares_room});
      }
    }
    return survivors;
  }

  // Sharing keeps frames in the cache.
  uint64_t lay_out_frame(std::vector<Survivor>& survivors) const {
    const llvm::DataLayout& layout = function_.getParent()->getDataLayout();
    const auto size_of = [&](const Survivor& survivor) {
      return layout.getTypeAllocSize(survivor.value->getType()).getFixedValue();
    };
    llvm::SmallVector<Survivor*> by_size(llvm::make_pointer_range(survivors));
    std::ranges::sort(by_size, std::greater(), [&](const Survivor* each) { return std::pair(size_of(*each), each); });
    uint64_t lasting_bytes = 0;
    for (Survivor& survivor : llvm::make_pointee_range(by_size)) {
      if (!survivor.shares_room)
        survivor.offset_bytes = std::exchange(lasting_bytes, lasting_bytes + size_of(survivor));
    }
    std::vector<uint64_t> ends(cuts_.size(), llvm::alignTo(lasting_bytes, 64));
    for (Survivor& survivor : llvm::make_pointee_range(by_size)) {
      uint64_t& end = ends[survivor.cuts[0]];
      if (survivor.shares_room) survivor.offset_bytes = std::exchange(end, end + size_of(survivor));
    }
    return llvm::alignTo(std::ranges::max(ends), 64) | 64;  // An odd number of lines spreads frames over the sets.
  }

  // For each block, the cut from which a pass reaches it.
  llvm::DenseMap<const BasicBlock*, size_t> find_passes() const {
    llvm::DenseMap<const BasicBlock*, size_t> passes;
    llvm::SmallVector<std::pair<const BasicBlock*, size_t>> pending;
    for (size_t index = 0; index < cuts_.size(); ++index) pending.emplace_back(cuts_[index].after, index);
    while (!pending.empty()) {
      const auto [block, cut] = pending.pop_back_val();
      const auto [known, is_new] = passes.try_emplace(block, cut);
      if (!is_new && (known->second == cut || known->second == several_cuts)) continue;
      if (!is_new) known->second = several_cuts;
      for (const BasicBlock* next : llvm::successors(block)) {
        if (!cut_before_.contains(next)) pending.emplace_back(next, known->second);
      }
    }
    return passes;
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

  BasicBlock* new_block(BasicBlock* before = nullptr) {
    return BasicBlock::Create(function_.getContext(), "", &function_, before);
  }
  llvm::Value* get(llvm::AllocaInst* variable) { return builder_.CreateLoad(variable->getAllocatedType(), variable); }
  llvm::Value* waiting_at(size_t cut) { return builder_.CreateConstGEP1_64(builder_.getInt64Ty(), waiting_, cut); }
  llvm::Value* load_set(llvm::Value* place) { return builder_.CreateLoad(builder_.getInt64Ty(), place); }
  void flip(llvm::Value* place, llvm::Value* calls) {
    builder_.CreateStore(builder_.CreateXor(load_set(place), calls), place);
  }

  void add_scheduler(llvm::Value* count, uint64_t frame_bytes) {
    const llvm::DenseMap<const BasicBlock*, size_t> passes = find_passes();
    std::vector<BasicBlock*> returns;
    for (BasicBlock& block : function_) {
      if (llvm::isa<llvm::ReturnInst>(block.getTerminator())) returns.push_back(&block);
    }
    llvm::Type* set = builder_.getInt64Ty();
    for (llvm::AllocaInst** variable : {&index_, &left_, &unfinished_, &at_barriers_}) *variable = stack_memory(set);
    pass_ = stack_memory(builder_.getInt32Ty());
    frame_ = stack_memory(builder_.getPtrTy());
    waiting_ = stack_memory(llvm::ArrayType::get(set, cuts_.size()));
    llvm::Value* frames = stack_memory(llvm::ArrayType::get(builder_.getInt8Ty(), frame_bytes * most_calls_));

    for (Cut& cut : cuts_) {
      cut.look = new_block(cut.join != nullptr ? cut.join->getParent() : cut.after);
      cut.next_call = new_block(cut.after);
    }
    wrap_round_ = new_block();
    replace_end_of(prologue_);
    llvm::Value* unused = builder_.CreateSub(builder_.getInt64(64), builder_.CreateZExt(count, set));
    llvm::Value* all_calls = builder_.CreateLShr(builder_.getInt64(~uint64_t{0}), unused);
    builder_.CreateStore(all_calls, unfinished_);
    builder_.CreateStore(builder_.getInt64(0), at_barriers_);
    for (size_t index = 1; index < cuts_.size(); ++index) builder_.CreateStore(builder_.getInt64(0), waiting_at(index));
    builder_.CreateBr(cuts_[0].look);
    builder_.SetInsertPoint(cuts_[0].look);
    start_pass(0, all_calls);

    for (size_t index = 0; index < cuts_.size(); ++index) {
      if (index != 0) look_at(index);
      take_next_call(cuts_[index], frames, frame_bytes);
    }
    for (size_t index = 1; index < cuts_.size(); ++index) {
      replace_end_of(cuts_[index].before);
      end_call(passes.lookup(cuts_[index].before), waiting_at(index), cuts_[index].is_barrier);
    }
    for (BasicBlock* block : returns) {
      replace_end_of(block);
      end_call(passes.lookup(block), unfinished_, false);
    }

    BasicBlock* done = new_block();
    builder_.SetInsertPoint(wrap_round_);
    llvm::Value* goes_on = cuts_.size() > 1 ? builder_.CreateIsNotNull(get(unfinished_)) : builder_.getFalse();
    builder_.CreateCondBr(goes_on, cuts_.size() > 1 ? cuts_[1].look : done, done);
    builder_.SetInsertPoint(done);
    builder_.CreateRetVoid();
  }

  // Cuts take turns, so a call that polls cannot keep another waiting.
  [[nodiscard]] BasicBlock* look_after(size_t cut) const {
    return cut + 1 < cuts_.size() ? cuts_[cut + 1].look : wrap_round_;
  }

  void look_at(size_t index) {
    const Cut& cut = cuts_[index];
    BasicBlock* found = cut.join != nullptr ? cut.join->getParent() : new_block(cut.next_call);
    builder_.SetInsertPoint(cut.look);
    llvm::Value* calls = load_set(waiting_at(index));
    llvm::Value* may_run = builder_.CreateIsNotNull(calls);
    if (cut.is_barrier)
      may_run = builder_.CreateAnd(may_run, builder_.CreateICmpEQ(get(at_barriers_), get(unfinished_)));
    builder_.CreateCondBr(may_run, found, look_after(index));

    builder_.SetInsertPoint(found);
    if (cut.join != nullptr) {
      cut.join->replaceAllUsesWith(calls);
      cut.join->eraseFromParent();
      replace_end_of(found);
    }
    builder_.CreateStore(builder_.getInt64(0), waiting_at(index));
    if (cut.is_barrier) flip(at_barriers_, calls);
    start_pass(index, calls);
  }

  void start_pass(size_t cut, llvm::Value* calls) {
    builder_.CreateStore(calls, left_);
    builder_.CreateStore(builder_.getInt64(0), index_);
    builder_.CreateStore(builder_.getInt32(cut), pass_);
    builder_.CreateBr(cuts_[cut].next_call);
  }

  // It counts up to the call. On Zen 5 the instructions that find and clear a set's lowest bit wait for whatever their
  // register held before, which can chain each call to the end of the last.
  void take_next_call(const Cut& cut, llvm::Value* frames, uint64_t frame_bytes) {
    BasicBlock* skip = new_block();
    builder_.SetInsertPoint(cut.next_call);
    llvm::Value* offset = builder_.CreateMul(get(index_), builder_.getInt64(frame_bytes));
    builder_.CreateStore(builder_.CreatePtrAdd(frames, offset), frame_);
    llvm::Value* is_waiting = builder_.CreateIsNotNull(builder_.CreateAnd(get(left_), own_bit()));
    builder_.CreateCondBr(is_waiting, cut.after, skip,
                          llvm::MDBuilder(function_.getContext()).createLikelyBranchWeights());
    builder_.SetInsertPoint(skip);
    step_index();
    builder_.CreateBr(cut.next_call);
  }

  llvm::Value* own_bit() { return builder_.CreateShl(builder_.getInt64(1), get(index_)); }
  void step_index() { builder_.CreateStore(builder_.CreateAdd(get(index_), builder_.getInt64(1)), index_); }

  // Moves the running call into or out of the set at `place`.
  void end_call(size_t pass, llvm::Value* place, bool is_at_barrier) {
    llvm::Value* own = own_bit();
    flip(place, own);
    if (is_at_barrier) flip(at_barriers_, own);
    flip(left_, own);
    step_index();
    if (pass != several_cuts) return go_on_with(pass);
    if (any_pass_ != nullptr) return static_cast<void>(builder_.CreateBr(any_pass_));
    builder_.CreateBr(any_pass_ = new_block());
    builder_.SetInsertPoint(any_pass_);
    llvm::SwitchInst* choice = builder_.CreateSwitch(get(pass_), new_block());
    for (size_t index = 0; index < cuts_.size(); ++index) {
      builder_.SetInsertPoint(index == 0 ? choice->getDefaultDest() : new_block());
      if (index != 0) choice->addCase(builder_.getInt32(index), builder_.GetInsertBlock());
      go_on_with(index);
    }
  }

  void go_on_with(size_t pass) {
    builder_.CreateCondBr(builder_.CreateIsNotNull(get(left_)), cuts_[pass].next_call, look_after(pass));
  }

  void read_index_where_used(llvm::CallInst& start) {
    llvm::DenseMap<BasicBlock*, llvm::Value*> in_block;
    for (llvm::Use& use : llvm::make_early_inc_range(start.uses())) {
      BasicBlock* block = block_of(use);
      llvm::Value*& index = in_block[block];
      builder_.SetInsertPoint(block, block->getFirstInsertionPt());
      if (index == nullptr) index = builder_.CreateTrunc(get(index_), start.getType());
      use.set(index);
    }
    start.eraseFromParent();
  }

  // A value is stored where it is made, and so only once, unless an inner loop makes it again and again or it shares
  // its room.
  void keep(const Survivor& survivor) {
    Instruction& value = *survivor.value;
    const auto place = [&] { return builder_.CreatePtrAdd(get(frame_), builder_.getInt64(survivor.offset_bytes)); };
    const llvm::Align alignment = llvm::commonAlignment(llvm::Align(64), survivor.offset_bytes);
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

    if (!survivor.is_in_inner_loop && !survivor.shares_room) {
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
  uint32_t most_calls_;
  BasicBlock* prologue_;
  std::vector<Cut> cuts_;
  llvm::DenseMap<const BasicBlock*, size_t> cut_before_;
  BasicBlock* wrap_round_ = nullptr;
  BasicBlock* any_pass_ = nullptr;  // Goes on with whichever pass is running.
  llvm::AllocaInst* pass_ = nullptr;
  llvm::AllocaInst* left_ = nullptr;  // The running call, and those that the pass has yet to run.
  llvm::AllocaInst* index_ = nullptr;
  llvm::AllocaInst* frame_ = nullptr;
  llvm::AllocaInst* unfinished_ = nullptr;
  llvm::AllocaInst* at_barriers_ = nullptr;
  llvm::AllocaInst* waiting_ = nullptr;  // A set for each cut.
};

}  // namespace

bool loop_over_calls(llvm::Function& function) {
  const std::vector<llvm::CallInst*> starts = calls_of(function, {for_each_call_marker});
  if (!starts.empty()) WorkgroupLoop(function, *starts[0]);
  return !starts.empty();
}

}  // namespace tuff::spirv_jit::backend
