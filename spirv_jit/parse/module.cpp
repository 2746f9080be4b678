#include "spirv_jit/parse/module.h"

#include <algorithm>

#include "base/diagnostics/log.h"
#include "spirv_jit/compile.h"

namespace tuff::spirv_jit {
namespace {

constexpr size_t header_words = 5;
constexpr uint32_t not_defined = ~0U;

uint64_t decoration_key(Id id, uint32_t member) { return uint64_t{id} << 32 | member; }

bool ends_block(spv::Op code) {
  using enum spv::Op;
  return (code >= OpBranch && code <= OpUnreachable) || code == OpTerminateInvocation || code == OpEmitMeshTasksEXT ||
         code == OpIgnoreIntersectionKHR || code == OpTerminateRayKHR;
}

void check_header(std::span<const uint32_t> words) {
  if (words.size() < header_words) refuse("SPIR-V word 0: the module has %zu words, but a header has 5", words.size());
  if (words[0] != spv::MagicNumber) {
    refuse("SPIR-V word 0: the magic number is 0x%08x, but must be 0x%08x", words[0], spv::MagicNumber);
  }
  if (words[1] < 0x10000 || words[1] > 0x10600) {
    refuse_unsupported("SPIR-V word 1: the version is 0x%x, but only 1.0 to 1.6 are supported", words[1]);
  }
  if (words[3] > max_id_bound) {
    refuse_unsupported("SPIR-V word 3: the ID bound is %u, but the limit is %u", words[3], max_id_bound);
  }
  if (words.size() > max_module_words) {
    refuse_unsupported("SPIR-V word 0: the module has %zu words, but the limit is %u", words.size(), max_module_words);
  }
}

}  // namespace

std::string Instruction::text(size_t index) const {
  std::string result;
  for (;; ++index) {
    for (uint32_t shift = 0; shift < 32; shift += 8) {
      const auto letter = static_cast<char>((*this)[index] >> shift);
      if (letter == 0) return result;
      result += letter;
    }
  }
}

void add_place(Refusal& refusal, const Instruction& instruction) {
  if (refusal.has_place) return;
  refusal.has_place = true;
  std::string name = spv::OpToString(instruction.code);
  if (name == "Unknown") name = "opcode " + std::to_string(static_cast<uint32_t>(instruction.code));
  refusal.error.message =
      base::format_text("SPIR-V word %u: %s: %s", instruction.word_offset, name.c_str(), refusal.error.message.c_str());
}

Module::Module(std::span<const uint32_t> words) {
  check_header(words);
  definitions_.assign(words[3], not_defined);
  split(words);
  const auto starts_function = [](const Instruction& instruction) { return instruction.code == spv::Op::OpFunction; };
  global_count_ = std::ranges::find_if(instructions_, starts_function) - instructions_.begin();
  for (const Instruction& instruction : globals()) at_instruction(instruction, [&] { read_decoration(instruction); });
  find_blocks();
}

void Module::split(std::span<const uint32_t> words) {
  for (size_t offset = header_words; offset < words.size();) {
    const uint32_t length = words[offset] >> spv::WordCountShift;
    Instruction instruction{static_cast<spv::Op>(words[offset] & spv::OpCodeMask), static_cast<uint32_t>(offset)};
    at_instruction(instruction, [&] {
      if (length == 0 || length > words.size() - offset) {
        refuse("its length is %u words, but must be from 1 to the %zu that are left", length, words.size() - offset);
      }
      instruction.operands = words.subspan(offset + 1, length - 1);
      bool has_result = false;
      bool has_type = false;
      spv::HasResultAndType(instruction.code, &has_result, &has_type);
      if (has_type) instruction.type = instruction[0];
      if (!has_result) return;
      const Id id = instruction.result = instruction[has_type ? 1 : 0];
      instruction.operands = instruction.from(has_type ? 2 : 1);
      if (id == 0 || id >= definitions_.size())
        refuse("it defines %%%u, but the ID bound is %zu", id, definitions_.size());
      if (definitions_[id] != not_defined) refuse("it defines %%%u a second time", id);
      definitions_[id] = instructions_.size();
    });
    const bool is_noise = instruction.code == spv::Op::OpLine || instruction.code == spv::Op::OpNoLine ||
                          instruction.code == spv::Op::OpNop;
    if (!is_noise) instructions_.push_back(instruction);
    offset += length;
  }
}

void Module::decorate(Id id, uint32_t member, Decoration decoration) {
  std::vector<Decoration>& list = decorations_[decoration_key(id, member)];
  const auto same_kind = [&](const Decoration& other) { return other.kind == decoration.kind; };
  if (std::ranges::none_of(list, same_kind)) list.push_back(decoration);
  if (list.size() > 64) refuse("%%%u has more than 64 different decorations", id);
}

void Module::read_decoration(const Instruction& instruction) {
  const auto decoration_at = [&](size_t index) {
    return Decoration{static_cast<spv::Decoration>(instruction[index]),
                      index + 1 < instruction.size() ? instruction[index + 1] : 0};
  };
  if (instruction.code == spv::Op::OpDecorate || instruction.code == spv::Op::OpDecorateId)
    decorate(instruction[0], no_member, decoration_at(1));
  if (instruction.code == spv::Op::OpMemberDecorate || instruction.code == spv::Op::OpMemberDecorateIdEXT)
    decorate(instruction[0], instruction[1], decoration_at(2));
  const bool to_members = instruction.code == spv::Op::OpGroupMemberDecorate;
  if (instruction.code != spv::Op::OpGroupDecorate && !to_members) return;
  const std::vector<Decoration> group = decorations_[decoration_key(instruction[0], no_member)];
  for (size_t index = 1; index < instruction.size(); index += to_members ? 2 : 1) {
    for (const Decoration& decoration : group) {
      decorate(instruction[index], to_members ? instruction[index + 1] : no_member, decoration);
    }
  }
}

void Module::find_blocks() {
  FunctionDefinition* function = nullptr;
  const Instruction* label = nullptr;
  const Instruction* merge = nullptr;
  for (const Instruction& instruction : std::span(instructions_).subspan(global_count_)) {
    at_instruction(instruction, [&] {
      const spv::Op code = instruction.code;
      if (code == spv::Op::OpFunction || code == spv::Op::OpFunctionEnd || code == spv::Op::OpLabel) {
        if (label != nullptr) refuse("block %%%u in front of it has no terminator", label->result);
        if ((function == nullptr) != (code == spv::Op::OpFunction)) refuse("it is out of place among the functions");
      }
      if (code == spv::Op::OpFunction) {
        function = &functions_[instruction.result];
        function->body = {&instruction, 1};
      } else if (code == spv::Op::OpFunctionEnd) {
        function->body = {function->body.data(), &instruction};
        function = nullptr;
      } else if (code == spv::Op::OpFunctionParameter && function != nullptr) {
        function->parameters.push_back(instruction.result);
      } else if (code == spv::Op::OpLabel) {
        label = &instruction;
        merge = nullptr;
        if (function->first_block == 0) function->first_block = instruction.result;
      } else if (code == spv::Op::OpSelectionMerge || code == spv::Op::OpLoopMerge) {
        merge = &instruction;
      } else if (ends_block(code)) {
        if (label == nullptr) refuse("it is outside any block");
        blocks_[label->result] = {{label + 1, merge != nullptr ? merge : &instruction}, merge, &instruction};
        label = nullptr;
      }
    });
  }
  if (function != nullptr) at_instruction(instructions_.back(), [] { refuse("the module ends inside a function"); });
}

uint32_t Module::index_of(Id id) const {
  if (id >= definitions_.size()) refuse("it uses %%%u, but the ID bound is %zu", id, definitions_.size());
  if (definitions_[id] == not_defined) refuse("it uses %%%u, which nothing defines", id);
  return definitions_[id];
}

const Block& Module::block(Id label) const {
  const auto found = blocks_.find(label);
  if (found == blocks_.end()) refuse("it uses %%%u, which is not a block", label);
  return found->second;
}

const FunctionDefinition& Module::function(Id id) const {
  const auto found = functions_.find(id);
  if (found == functions_.end() || found->second.first_block == 0) refuse("%%%u is not a function with a body", id);
  return found->second;
}

std::optional<uint32_t> Module::decoration(Id id, spv::Decoration kind, uint32_t member) const {
  const auto found = decorations_.find(decoration_key(id, member));
  if (found == decorations_.end()) return std::nullopt;
  for (const Decoration& decoration : found->second) {
    if (decoration.kind == kind) return decoration.value;
  }
  return std::nullopt;
}

// A set and a binding can reach a variable through different decoration groups, so the two are matched apart.
std::vector<base::BindingLayout> declared_bindings(std::span<const uint32_t> spirv,
                                                   std::span<const base::BindingLayout> bindings) {
  std::vector<uint32_t> sets;
  std::vector<uint32_t> numbers;
  for (size_t offset = header_words; offset + 3 < spirv.size();) {
    const auto code = static_cast<spv::Op>(spirv[offset] & spv::OpCodeMask);
    if (code == spv::Op::OpFunction) break;
    if (code == spv::Op::OpDecorate) {
      const auto kind = static_cast<spv::Decoration>(spirv[offset + 2]);
      if (kind == spv::Decoration::DescriptorSet) sets.push_back(spirv[offset + 3]);
      if (kind == spv::Decoration::Binding) numbers.push_back(spirv[offset + 3]);
    }
    offset += std::max(spirv[offset] >> spv::WordCountShift, 1U);
  }
  std::ranges::sort(sets);
  std::ranges::sort(numbers);
  std::vector<base::BindingLayout> declared;
  for (const base::BindingLayout& layout : bindings) {
    if (std::ranges::binary_search(sets, layout.set) && std::ranges::binary_search(numbers, layout.binding)) {
      declared.push_back(layout);
    }
  }
  return declared;
}

}  // namespace tuff::spirv_jit
