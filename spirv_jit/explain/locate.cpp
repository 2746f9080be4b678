#include "spirv_jit/explain/locate.h"

#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>

#include <algorithm>
#include <cstring>
#include <optional>

#include "base/diagnostics/log.h"
#include "spirv_jit/parse/module.h"

namespace tuff::spirv_jit {
namespace {

// The words after the opcode. Nothing has checked debug instructions, so one that is too short reads as zeros.
struct RawInstruction {
  spv::Op code = spv::Op::OpNop;
  std::span<const uint32_t> words;

  uint32_t operator[](size_t index) const { return index < words.size() ? words[index] : 0; }
  [[nodiscard]] std::string text(size_t index) const {
    const std::span<const std::byte> bytes = std::as_bytes(words.subspan(std::min(index, words.size())));
    const auto* first = reinterpret_cast<const char*>(bytes.data());
    return bytes.empty() ? "" : std::string(first, strnlen(first, bytes.size()));
  }
};

// The last one in front of `end_word` that matches.
template <class Matches>
RawInstruction find_last(std::span<const uint32_t> spirv, const Matches& matches, size_t end_word = SIZE_MAX) {
  RawInstruction found;
  for (size_t at = 5; at < std::min(spirv.size(), end_word);) {
    const size_t length = std::clamp<size_t>(spirv[at] >> spv::WordCountShift, 1, spirv.size() - at);
    const RawInstruction instruction{static_cast<spv::Op>(spirv[at] & spv::OpCodeMask),
                                     spirv.subspan(at + 1, length - 1)};
    if (matches(instruction)) found = instruction;
    at += length;
  }
  return found;
}

RawInstruction find_by_id(std::span<const uint32_t> spirv, spv::Op code, size_t position, uint32_t id) {
  return find_last(spirv, [&](const RawInstruction& each) { return each.code == code && each[position] == id; });
}

std::optional<uint32_t> find_decoration(std::span<const uint32_t> spirv, uint32_t id, spv::Decoration kind) {
  const RawInstruction found = find_last(spirv, [&](const RawInstruction& each) {
    return each.code == spv::Op::OpDecorate && each[0] == id && each[1] == static_cast<uint32_t>(kind);
  });
  return found.words.empty() ? std::nullopt : std::optional(found[2]);
}

}  // namespace

std::string string_of(std::span<const uint32_t> spirv, uint32_t id) {
  return find_by_id(spirv, spv::Op::OpString, 0, id).text(1);
}

std::string locate_instruction(std::span<const uint32_t> spirv, uint32_t word_offset) {
  using enum spv::Op;
  const uint32_t debug_set = find_last(spirv, [](const RawInstruction& each) {
    return each.code == OpExtInstImport && each.text(1) == "NonSemantic.Shader.DebugInfo.100";
  })[0];
  const RawInstruction line = find_last(
      spirv,
      [&](const RawInstruction& each) {
        const bool is_debug_line =
            each.code == OpExtInst && each[2] == debug_set && each[3] == NonSemanticShaderDebugInfo100DebugLine;
        return is_debug_line || each.code == OpLine || each.code == OpNoLine || each.code == OpFunctionEnd;
      },
      word_offset);
  if (line.code == OpLine) return string_of(spirv, line[0]) + ":" + std::to_string(line[1]);
  if (line.code != OpExtInst) return "SPIR-V word " + std::to_string(word_offset);
  return string_of(spirv, find_by_id(spirv, OpExtInst, 1, line[4])[4]) + ":" +
         std::to_string(find_by_id(spirv, OpConstant, 1, line[5])[2]);
}

std::string describe_variable(std::span<const uint32_t> spirv, uint32_t id) {
  using enum spv::Op;
  std::string name = find_by_id(spirv, OpName, 0, id).text(1);
  if (name.empty()) {
    const uint32_t block = find_by_id(spirv, OpTypePointer, 0, find_by_id(spirv, OpVariable, 1, id)[0])[2];
    name = find_by_id(spirv, OpName, 0, block).text(1);
  }
  const std::optional<uint32_t> set = find_decoration(spirv, id, spv::Decoration::DescriptorSet);
  const std::optional<uint32_t> binding = find_decoration(spirv, id, spv::Decoration::Binding);
  if (!set || !binding) return name;
  return name + base::format_text(name.empty() ? "set %u, binding %u" : " (set %u, binding %u)", *set, *binding);
}

}  // namespace tuff::spirv_jit
