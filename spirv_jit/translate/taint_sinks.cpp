#include "spirv_jit/translate/taint_sinks.h"

#include "spirv_jit/translate/checks.h"
#include "spirv_jit/translate/taints.h"

namespace tuff::spirv_jit::translate {
namespace {

using base::Sink;

Value is_undefined(Value taint) { return taint >= base::least_undefined_taint; }

void reach_sink(Context& context, Sink sink, Value taint, Id subject = 0, uint32_t slot = 0) {
  inspect(context, base::Inspection::undefined_value, is_undefined(taint), subject,
          {taint, context.word(static_cast<uint32_t>(sink)), context.word(slot)});
}

void reach_sink(Context& context, Sink sink, Id value, size_t most_parts = 4) {
  const Values taints = taints_of(context, value);
  Value highest = context.word(0);
  for (size_t index = 0; index < std::min(taints.size(), most_parts); ++index) highest = max(highest, taints[index]);
  reach_sink(context, sink, highest);
}

Value poisoned(Value part, Value taint, uint32_t poison) {
  if (part.type() == Type::boolean || part.bits() != 32) return part;
  return bitcast(select(is_undefined(taint), like(taint, poison), bits_of(part)), part.type());
}

// The result of one of these depends on what the memory held.
bool updates_memory(spv::Op code) {
  using enum spv::Op;
  return (code >= OpAtomicIIncrement && code <= OpAtomicXor && code != OpAtomicAnd) || code == OpAtomicFAddEXT ||
         code == OpAtomicFMinEXT || code == OpAtomicFMaxEXT;
}

void check_update(Context& context, const Instruction& instruction) {
  const Place& place = context.object(instruction[0]).place;
  const Id variable = place.variable != nullptr ? place.variable->id : place.source;
  const Value old = context.defined(instruction.result).parts[0];
  if (instruction.size() > 3) reach_sink(context, Sink::atomic, instruction[3]);
  if (old.bits() < 32) return;
  const Value was_poison = equal(resize_unsigned(bits_of(old), Type::i32), base::poison_word);
  const Values& pointer = context.object(instruction[0]).parts;
  if (place.image == nullptr && !pointer.empty())
    inspect(context, base::Inspection::unwritten_read, was_poison, variable, split_bits(pointer[0], Type::i32));
  reach_sink(context, Sink::atomic, taint_if(context, was_poison, base::Taint::Cause::unwritten_memory, variable));
}

}  // namespace

bool check_sink(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  if (instruction.code == OpAccessChain || instruction.code == OpInBoundsAccessChain ||
      instruction.code == OpPtrAccessChain) {
    for (const Id index : instruction.from(1)) reach_sink(context, Sink::index, index);
  } else if (instruction.code == OpImageWrite) {
    // Compilers leave undefined the components that the image lacks.
    reach_sink(context, Sink::image, instruction[2], 1);
    reach_sink(context, Sink::index, instruction[1], 1);
  } else if (updates_memory(instruction.code)) {
    check_update(context, instruction);
  } else {
    return false;
  }
  return true;
}

void check_decision(Context& context, const Instruction& branch) {
  if (!context.request.mode.follows_values) return;
  context.word_offset = branch.word_offset;
  reach_sink(context, Sink::branch, branch[0]);
}

// Programs copy structs and vectors with members that they never use, so only a value that is undefined as a whole
// is a fault here. Workgroup memory is only a step on the way.
Values checked_store(Context& context, const Object& pointer, Values parts, const Values& taints) {
  if (taints.empty()) return parts;
  if (pointer.type->storage != spv::StorageClass::Workgroup &&
      pointer.type->storage != spv::StorageClass::TaskPayloadWorkgroupEXT) {
    Value lowest = taints[0];
    for (const Value taint : taints) lowest = min(lowest, taint);
    reach_sink(context, Sink::buffer, lowest, pointer.place.variable != nullptr ? pointer.place.variable->id : 0);
  }
  return each([](Value part, Value taint) { return poisoned(part, taint, base::poison_word); }, parts, taints);
}

Values checked_outputs(Context& context, const Variable& variable, Values parts) {
  const Values taints = load_taints(context, {&variable}, parts.size());
  const bool is_fragment = context.info.stage == base::Stage::fragment;
  for (size_t index = 0; index < std::min(taints.size(), variable.scalars.size()); ++index) {
    const uint32_t slot = variable.scalars[index].slot;
    const bool is_located = slot < base::slot::position;
    if (is_fragment ? is_located || slot == base::slot::fragment_depth : slot - base::slot::position < 4) {
      reach_sink(context, Sink::output, taints[index], variable.id, slot);
    } else if (is_located) {
      parts[index] =
          poisoned(parts[index], taints[index], is_float(parts[index].type()) ? base::poison_nan : base::poison_word);
    }
  }
  return parts;
}

}  // namespace tuff::spirv_jit::translate
