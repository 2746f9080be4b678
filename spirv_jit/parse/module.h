// A SPIR-V module, cut into instructions and indexed. Reading an operand is always checked, so code that uses this
// needs no length checks of its own.
#pragma once

#define SPV_ENABLE_UTILITY_CODE
#include <optional>
#include <span>
#include <spirv/unified1/spirv.hpp11>
#include <string>
#include <unordered_map>
#include <vector>

#include "spirv_jit/refusal.h"

namespace tuff::spirv_jit {

using Id = uint32_t;

struct Instruction {
  spv::Op code = spv::Op::OpNop;
  uint32_t word_offset = 0;
  Id type = 0;
  Id result = 0;
  std::span<const uint32_t> operands;  // Those after the type and the result.

  uint32_t operator[](size_t index) const {
    if (index >= operands.size()) refuse("it has %zu operands, but needs at least %zu", operands.size(), index + 1);
    return operands[index];
  }
  [[nodiscard]] size_t size() const { return operands.size(); }
  [[nodiscard]] std::span<const uint32_t> from(size_t index) const {
    return operands.subspan(index < operands.size() ? index : operands.size());
  }
  [[nodiscard]] std::string text(size_t index) const;
};

inline bool declares_variable(const Instruction& instruction) {
  return instruction.code == spv::Op::OpVariable || instruction.code == spv::Op::OpUntypedVariableKHR;
}

// Says where a refusal happened, unless something nearer already has.
void add_place(Refusal& refusal, const Instruction& instruction);

template <class Work>
auto at_instruction(const Instruction& instruction, const Work& work) {
  try {
    return work();
  } catch (Refusal& refusal) {
    add_place(refusal, instruction);
    throw;
  }
}

struct Block {
  std::span<const Instruction> body;  // Without the label, the merge instruction and the terminator.
  const Instruction* merge = nullptr;
  const Instruction* terminator = nullptr;
};

struct FunctionDefinition {
  std::vector<Id> parameters;
  Id first_block = 0;
  std::span<const Instruction> body;
};

class Module {
 public:
  static constexpr uint32_t no_member = ~0U;

  explicit Module(std::span<const uint32_t> words);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;

  // Everything in front of the first function.
  [[nodiscard]] std::span<const Instruction> globals() const { return {instructions_.data(), global_count_}; }
  [[nodiscard]] std::span<const Instruction> functions() const {
    return std::span(instructions_).subspan(global_count_);
  }
  [[nodiscard]] size_t instruction_count() const { return instructions_.size(); }
  // The position of the instruction that defines an ID.
  [[nodiscard]] uint32_t index_of(Id id) const;
  [[nodiscard]] bool is_global(Id id) const { return index_of(id) < global_count_; }
  [[nodiscard]] const Instruction& definition(Id id) const { return instructions_[index_of(id)]; }
  [[nodiscard]] const Block& block(Id label) const;
  [[nodiscard]] const FunctionDefinition& function(Id id) const;

  // The decoration's first operand, or zero if it has none.
  [[nodiscard]] std::optional<uint32_t> decoration(Id id, spv::Decoration kind, uint32_t member = no_member) const;
  [[nodiscard]] bool has(Id id, spv::Decoration kind, uint32_t member = no_member) const {
    return decoration(id, kind, member).has_value();
  }

 private:
  struct Decoration {
    spv::Decoration kind;
    uint32_t value;
  };

  void split(std::span<const uint32_t> words);
  void read_decoration(const Instruction& instruction);
  void decorate(Id id, uint32_t member, Decoration decoration);
  void find_blocks();

  std::vector<Instruction> instructions_;
  size_t global_count_ = 0;
  std::vector<uint32_t> definitions_;
  std::unordered_map<uint64_t, std::vector<Decoration>> decorations_;
  std::unordered_map<Id, Block> blocks_;
  std::unordered_map<Id, FunctionDefinition> functions_;
};

template <class Step>
void for_each_global(const Module& module, const Step& step) {
  for (const Instruction& instruction : module.globals()) at_instruction(instruction, [&] { step(instruction); });
}

}  // namespace tuff::spirv_jit
