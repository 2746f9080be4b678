#include "spirv_jit/explain/survey.h"

#include <algorithm>
#include <map>

#include "base/abi/shader_abi.h"
#include "spirv_jit/execution_model.h"
#include "spirv_jit/parse/module.h"

namespace tuff::spirv_jit {
namespace {

uint32_t descriptors_in(const Module& module, const Instruction& variable) {
  constexpr uint32_t open_ended = 1024;
  const Instruction& type = module.definition(module.definition(variable.type)[1]);
  if (type.code == spv::Op::OpTypeRuntimeArray) return open_ended;
  if (type.code != spv::Op::OpTypeArray) return 1;
  const Instruction& length = module.definition(type[1]);
  return length.code == spv::Op::OpConstant ? std::min(length[0], open_ended * open_ended) : open_ended;
}

Survey survey_module(const Module& module) {
  Survey found;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> counts;
  for_each_global(module, [&](const Instruction& instruction) {
    if (instruction.code == spv::Op::OpEntryPoint) {
      for (uint32_t index = 0; index <= static_cast<uint32_t>(base::Stage::mesh); ++index) {
        const auto stage = static_cast<base::Stage>(index);
        if (execution_model(stage) == instruction[0]) found.entry_points.push_back({stage, instruction.text(2)});
      }
    }
    if (!declares_variable(instruction)) return;
    const auto set = module.decoration(instruction.result, spv::Decoration::DescriptorSet);
    const auto binding = module.decoration(instruction.result, spv::Decoration::Binding);
    if (!set || !binding) return;
    uint32_t& count = counts[{*set, *binding}];
    count = std::max(count, descriptors_in(module, instruction));
  });
  std::map<uint32_t, uint32_t> set_bytes;
  for (const auto& [place, count] : counts) {
    uint32_t& offset = set_bytes[place.first];
    found.bindings.push_back({.set = place.first, .binding = place.second, .offset_bytes = offset, .count = count});
    offset += count * sizeof(base::Descriptor);
  }
  return found;
}

}  // namespace

base::Result<Survey> survey(std::span<const uint32_t> spirv) {
  try {
    return survey_module(Module(spirv));
  } catch (const Refusal& refusal) {
    return refusal.error;
  }
}

}  // namespace tuff::spirv_jit
