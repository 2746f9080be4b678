#include "spirv_jit/parse/resource_use.h"

#include <algorithm>
#include <unordered_set>

#include "spirv_jit/parse/module.h"

namespace tuff::spirv_jit {
namespace {

// Follows each pointer or handle from its variable. One that is used for anything but reading counts as written.
class WriteFinder {
 public:
  explicit WriteFinder(const Module& module) : module_(module) {
    for (const Instruction& instruction : module.globals()) note_global(instruction);
    // Twice, since a phi may name a pointer that is made further on.
    for (int round = 0; round < 2 && !origins_.empty(); ++round) {
      for (const Instruction& instruction : module.functions()) follow(instruction);
    }
  }

  [[nodiscard]] bool writes(const base::BindingLayout& layout) const {
    return std::ranges::any_of(written_, [&](Id variable) {
      return module_.decoration(variable, spv::Decoration::DescriptorSet).value_or(layout.set) == layout.set &&
             module_.decoration(variable, spv::Decoration::Binding).value_or(layout.binding) == layout.binding;
    });
  }

 private:
  void note_global(const Instruction& instruction) {
    using enum spv::Op;
    constexpr uint32_t is_sampled = 1;
    const spv::Op code = instruction.code;
    const bool is_writable =
        (code == OpTypeImage && instruction[5] != is_sampled) ||
        (code == OpTypeStruct && module_.has(instruction.result, spv::Decoration::BufferBlock)) ||
        ((code == OpTypeArray || code == OpTypeRuntimeArray) && writable_types_.contains(instruction[0])) ||
        (code == OpTypePointer && (static_cast<spv::StorageClass>(instruction[0]) == spv::StorageClass::StorageBuffer ||
                                   writable_types_.contains(instruction[1])));
    if (is_writable) writable_types_.insert(instruction.result);
    if (code == OpVariable && writable_types_.contains(instruction.type) &&
        module_.has(instruction.result, spv::Decoration::Binding))
      origins_[instruction.result] = instruction.result;
    // Such a variable has no type to go by.
    if (code == OpUntypedVariableKHR && module_.has(instruction.result, spv::Decoration::Binding))
      written_.insert(instruction.result);
  }

  void follow(const Instruction& instruction) {
    using enum spv::Op;
    switch (instruction.code) {
      case OpLoad:
        if (!writable_types_.contains(instruction.type)) return;
        [[fallthrough]];
      case OpAccessChain:
      case OpInBoundsAccessChain:
      case OpPtrAccessChain:
      case OpCopyObject:
      case OpImageTexelPointer:
        if (const auto from = origins_.find(instruction[0]); from != origins_.end())
          origins_.emplace(instruction.result, Id{from->second});
        return;
      case OpArrayLength:
      case OpAtomicLoad:
      case OpCooperativeMatrixLoadKHR:
      case OpImageRead:
      case OpImageSparseRead:
      case OpImageQuerySize:
      case OpImageQuerySamples:
      case OpVectorShuffle:  // These two have literals that could pass for an ID.
      case OpLine: return;
      default: break;
    }
    const bool has_one_id = instruction.code == OpCompositeExtract;
    for (const uint32_t operand : has_one_id ? instruction.operands.first(instruction.size() != 0 ? 1 : 0)
                                             : instruction.from(instruction.code == OpExtInst ? 2 : 0)) {
      if (const auto from = origins_.find(operand); from != origins_.end()) written_.insert(from->second);
    }
  }

  const Module& module_;
  std::unordered_set<Id> writable_types_, written_;
  std::unordered_map<Id, Id> origins_;
};

bool reaches_past_descriptors(const Instruction& instruction) {
  using enum spv::Capability;
  constexpr std::array capabilities = {PhysicalStorageBufferAddresses, RayQueryKHR, RayTracingKHR, DescriptorHeapEXT};
  return instruction.code == spv::Op::OpCapability &&
         std::ranges::count(capabilities, static_cast<spv::Capability>(instruction[0])) != 0;
}

}  // namespace

ResourceUse find_resource_use(std::span<const uint32_t> spirv, std::span<const base::BindingLayout> bindings) {
  ResourceUse use = {.follows_addresses = true};
  try {
    const Module module(spirv);
    const WriteFinder finder(module);
    for (const base::BindingLayout& layout : bindings) use.bindings.push_back({layout, finder.writes(layout)});
    use.follows_addresses = std::ranges::any_of(module.globals(), reaches_past_descriptors);
  } catch (const Refusal&) {
    use.bindings.clear();  // A fault in a function that is never called.
  }
  return use;
}

}  // namespace tuff::spirv_jit
