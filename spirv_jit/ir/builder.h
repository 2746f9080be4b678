// Appends to a Function. On the way it checks types, folds constants, reuses equal values and lifts what does not
// change out of loops, so that no later pass has to.
#pragma once

#include <deque>
#include <initializer_list>
#include <memory>
#include <utility>

#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::ir {

// These refuse a shader that is past the limit.
void check_operation_count(size_t count);
void check_nesting(uint32_t depth);

class Builder {
 public:
  explicit Builder(Function& function);
  ~Builder();

  Function& function() { return function_; }
  [[nodiscard]] const Machine& machine() const { return function_.machine; }

  Node* constant(Type type, uint64_t bits) { return make(Op::constant, type, {}, bits & all_ones(type)); }
  Node* make(Op op, Type type, std::span<Node* const> operands, uint64_t immediate = 0, uint32_t detail = 0);
  Node* make(Op op, Type type, std::initializer_list<Node*> operands, uint64_t immediate = 0, uint32_t detail = 0) {
    return make(op, type, std::span(operands.begin(), operands.size()), immediate, detail);
  }

  // How often make() has been called since the last time that this was.
  size_t take_work_done() { return std::exchange(work_done_, 0); }
  [[nodiscard]] uint32_t depth() const { return current_->depth; }

  // What `work` makes goes in front of the outermost scope that is open.
  template <class Work>
  void at_start(const Work& work) {
    Scope* const current = std::exchange(current_, &function_.root());
    const bool was_reachable = std::exchange(reachable_, true);
    work();
    current_ = current;
    reachable_ = was_reachable;
  }

  // A block ends with an exit to itself. One that has no other exit is dissolved into its parent.
  Scope* open_block() { return open(false); }
  Scope* open_loop() { return open(true); }
  void close();
  // Gives whether an exit was added: one that can never be taken is not.
  bool exit_if(Node* condition, Scope* block);
  bool exit(Scope* block);
  [[nodiscard]] bool reachable() const { return reachable_; }

  Node* add_phi(Scope* scope, Type type, std::span<Node* const> operands);

  // How the instruction that is being translated rounds.
  bool may_fuse = false;
  Node* (*round_otherwise)(Builder& builder, Op op, Node* a, Node* b) = nullptr;  // For Value's +, - and *.
  // Places pure values as early as their operands allow, so that all branches share them.
  bool places_early = false;

 private:
  struct KnownValues;

  Scope* open(bool is_loop);
  void dissolve(Scope* scope);
  Node* allocate(const Node& pattern, Scope* home);
  [[nodiscard]] Scope* place_for(const Node& pure) const;

  Function& function_;
  Scope* current_;
  std::vector<Scope*> open_loops_;
  std::unique_ptr<KnownValues> known_;
  std::deque<Node> bundles_;  // Each stands in an open scope for the body of a dissolved one.
  Node* always_ = nullptr;
  size_t work_done_ = 0;
  bool reachable_ = true;
};

// Changes one of the builder's settings until the end of the C++ scope.
template <class Setting>
class ScopedFlag {
 public:
  ScopedFlag(Setting& setting, std::type_identity_t<Setting> value) : setting_(setting), saved_(setting) {
    setting = value;
  }
  ~ScopedFlag() { setting_ = saved_; }
  ScopedFlag(const ScopedFlag&) = delete;
  ScopedFlag& operator=(const ScopedFlag&) = delete;

 private:
  Setting& setting_;
  Setting saved_;
};

// For algorithms whose steps count on rounding to nearest, each step by itself.
class PlainRounding {
 public:
  explicit PlainRounding(Builder& builder) : fusing_(builder.may_fuse, false), other_(builder.round_otherwise, {}) {}

 private:
  ScopedFlag<bool> fusing_;
  ScopedFlag<decltype(Builder::round_otherwise)> other_;
};

}  // namespace tuff::spirv_jit::ir
