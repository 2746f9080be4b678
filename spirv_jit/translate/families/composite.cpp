// Building, taking apart, copying and choosing between values. Nearly all of it only rearranges lists of scalars.
#include <algorithm>

#include "spirv_jit/translate/families/families.h"

namespace tuff::spirv_jit::translate {
namespace {

Member nested_member(const Object& composite, std::span<const uint32_t> indices) {
  require_types(composite.parts, *composite.type);
  Member found{composite.type};
  for (const uint32_t index : indices) {
    const Member child = child_of(*found.type, index);
    found = {child.type, found.first_scalar + child.first_scalar};
  }
  return found;
}

Values concatenate(Context& context, std::span<const Id> ids, uint32_t repeats = 1) {
  Values parts;
  context.spend(repeats);
  for (uint32_t repeat = 0; repeat < repeats; ++repeat) {
    for (const Id id : ids) {
      const Values& more = context.object(id).parts;
      context.spend(more.size());
      parts.insert(parts.end(), more.begin(), more.end());
    }
  }
  return parts;
}

Values extract(Context& context, const Instruction& instruction) {
  const Object& composite = context.object(instruction[0]);
  const Member member = nested_member(composite, instruction.from(1));
  const auto first = composite.parts.begin() + member.first_scalar;
  return {first, first + member.type->scalar_count};
}

Values insert(Context& context, const Instruction& instruction) {
  const Values& inserted = context.object(instruction[0]).parts;
  const Object& composite = context.object(instruction[1]);
  const Member member = nested_member(composite, instruction.from(2));
  require_types(inserted, *member.type);
  Values parts = composite.parts;
  std::ranges::copy(inserted, parts.begin() + member.first_scalar);
  return parts;
}

Values shuffle_components(Context& context, const Instruction& instruction) {
  constexpr uint32_t undefined_component = ~0U;
  const Values both = concatenate(context, std::array{instruction[0], instruction[1]});
  Values parts;
  for (const uint32_t index : instruction.from(2)) {
    if (index == undefined_component) {
      parts.push_back(context.number(context.type(instruction.type).scalar, 0));
    } else if (index < both.size()) {
      parts.push_back(both[index]);
    } else {
      refuse("it asks for component %u of %zu", index, both.size());
    }
  }
  return parts;
}

Value extract_dynamic(const Values& vector, Value index) {
  Value chosen = like(vector[0], 0);
  for (size_t at = 0; at < vector.size(); ++at) chosen = select(equal(index, at), vector[at], chosen);
  return chosen;
}

Values insert_dynamic(Values vector, Value component, Value index) {
  for (size_t at = 0; at < vector.size(); ++at) vector[at] = select(equal(index, at), component, vector[at]);
  return vector;
}

Values choose(Context& context, const Instruction& instruction) {
  const Values& if_true = context.object(instruction[1]).parts;
  Values conditions = context.values(instruction[0]);
  if (conditions.size() == 1) conditions.resize(if_true.size(), conditions[0]);
  return each([](Value condition, Value a, Value b) { return select(condition, a, b); }, conditions, if_true,
              context.object(instruction[2]).parts);
}

std::optional<Values> rearrange(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  switch (instruction.code) {
    case OpCompositeConstruct:
    case OpConstantComposite:
    case OpSpecConstantComposite:
      if (context.type(instruction.type).kind != Kind::cooperative_matrix)
        return concatenate(context, instruction.operands);
      [[fallthrough]];
    case OpCompositeConstructReplicateEXT:
    case OpConstantCompositeReplicateEXT:
    case OpSpecConstantCompositeReplicateEXT: {
      const DataType& type = context.type(instruction.type);
      return concatenate(context, std::array{instruction[0]}, type.is_sequence() ? type.length : type.members.size());
    }
    case OpCompositeExtract: return extract(context, instruction);
    case OpCompositeInsert: return insert(context, instruction);
    case OpVectorShuffle: return shuffle_components(context, instruction);
    case OpVectorExtractDynamic:
      return Values{extract_dynamic(context.values(instruction[0]), context.scalar(instruction[1]))};
    case OpVectorInsertDynamic:
      return insert_dynamic(context.values(instruction[0]), context.scalar(instruction[1]),
                            context.scalar(instruction[2]));
    case OpCopyLogical:
    case OpExpectKHR: return context.object(instruction[0]).parts;
    case OpSelect: return choose(context, instruction);
    default: return std::nullopt;
  }
}

}  // namespace

bool translate_composite(Context& context, const Instruction& instruction) {
  if (instruction.code == spv::Op::OpCopyObject) {
    context.define_object(instruction.result, context.object(instruction[0]));
    return true;
  }
  std::optional<Values> parts = rearrange(context, instruction);
  if (parts) context.define(instruction, std::move(*parts));
  return parts.has_value();
}

}  // namespace tuff::spirv_jit::translate
