#include "spirv_jit/emit/lanes.h"

#include <algorithm>
#include <cstddef>

#include "base/abi/image_abi.h"

namespace tuff::spirv_jit::emit {

using ir::Op;

Lanes::Lanes(const Shader& whole, const ir::Function& source)
    : Code(whole.declared.at(&source)),
      shader(whole),
      function(source),
      info(whole.info),
      level(whole.level),
      uniformity(whole.uniformity.of_function.at(&source)),
      ranges(analyse::find_ranges(source, uniformity)),
      width(source.machine.lanes),
      tables(load_pointer(invocation_field(offsetof(base::Invocation, tables)))),
      has_mask_registers_(level == base::CpuLevel::v4),
      inputs_(load_pointer(invocation_field(offsetof(base::Invocation, inputs)))),
      values_(source.nodes.size()),
      locals_(source.variables.size()) {}

TypeRef Lanes::vector_type(ir::Type type) const {
  return LLVMVectorType(scalar_type(type == ir::Type::boolean && !has_mask_registers_ ? ir::Type::i32 : type), width);
}

Ref Lanes::value(const Node* node) {
  if (node->is_constant()) return constant(node->type, node->immediate);
  // These are loaded at each use, which is cheaper than keeping them in registers or on the stack.
  if (node->op == Op::input) {
    Refs pieces;
    for (uint32_t lane = 0; lane < width; lane += base::lane_count) {
      pieces.push_back(load_unchanging(LLVMVectorType(scalar_type(node->type), base::lane_count),
                                       slot_words(inputs_, node->immediate, lane), alignof(base::LaneWords)));
    }
    return concatenate(pieces);
  }
  if (node->op == Op::parameter) return load_unchanging(type_of(node), passed_row(argument(1), node->immediate), 64);
  if (node->op == Op::prepared) return load_unchanging(type_of(node), prepared_value(node->immediate), 1);
  return values_[node->id];
}

Ref Lanes::invocation_field(size_t offset_bytes) {
  const bool is_running = offset_bytes == offsetof(base::Invocation, running_lanes);
  if (fragment_calls == nullptr || (!is_running && offset_bytes != offsetof(base::Invocation, live_lanes)))
    return at(argument(), offset_bytes);
  using Calls = base::FragmentCalls;
  return element(at(fragment_calls, is_running ? offsetof(Calls, running_lanes) : offsetof(Calls, live_lanes)),
                 integer_type(32), call_index);
}

Ref Lanes::slot_words(Ref slots, uint32_t slot, uint32_t first_lane) {
  if (fragment_calls != nullptr)
    slots = element(slots, LLVMArrayType2(integer_type(8), base::slot::count * sizeof(base::LaneWords)), call_index);
  return at(slots, (first_lane / base::lane_count * base::slot::count + slot) * sizeof(base::LaneWords));
}

Ref Lanes::prepared_value(uint64_t offset_bytes) {
  return invocation_field(offsetof(base::Invocation, prepared) + offsetof(base::PreparedValues, values) + offset_bytes);
}

Ref Lanes::vector(const Node* node) {
  Ref known = value(node);
  if (!is_uniform(node)) return known;
  if (node->type == ir::Type::boolean && !has_mask_registers_) known = cast(LLVMSExt, known, integer_type(32));
  return splat(known, width);
}

void Lanes::define_leaders(const Node& node) {
  const uint32_t group = uniformity.shape(&node).group;
  if (node.type != ir::Type::i32 || group < smallest_group || is_uniform(&node)) return;
  const bool is_computed = is_integer_arithmetic(node.op) && node.operands.size() == 2;
  Refs leaders;
  for (uint32_t lane = 0; lane < width; lane += group) {
    leaders.push_back(is_computed
                          ? emit_binary(*this, node, in_lane(node.operands[0], lane), in_lane(node.operands[1], lane))
                          : extract(value(&node), lane));
  }
  leaders_[node.id] = std::move(leaders);
}

Ref Lanes::in_lane(const Node* node, uint32_t lane) {
  if (is_uniform(node)) return value(node);
  const auto leaders = leaders_.find(node->id);
  if (leaders == leaders_.end()) return extract(value(node), lane);
  const analyse::Shape shape = uniformity.shape(node);
  Ref leader = leaders->second[lane / shape.group];
  const uint32_t distance = lane % shape.group * shape.stride;
  return distance == 0 ? leader : add(leader, word(distance));
}

Ref Lanes::to_mask(Ref condition) {
  return has_mask_registers_ || length_of(condition) == 0 ? condition : cast(LLVMSExt, condition, integer_type(32));
}

Ref Lanes::to_condition(Ref boolean) {
  return has_mask_registers_ || length_of(boolean) == 0 ? boolean : compare(LLVMIntSLT, boolean, zero_like(boolean));
}

Ref Lanes::mask_from_bits(Ref bits) {
  return to_mask(reinterpret(bits, LLVMVectorType(integer_type(1), LLVMGetIntTypeWidth(LLVMTypeOf(bits)))));
}

Ref Lanes::all_are_zero(Ref integers) {
  // One register is tested in one instruction, where the masks of several would first be packed together.
  const uint32_t in_register = has_mask_registers_ ? 16 : 8;
  for (uint32_t half = length_of(integers) / 2; half >= in_register; half /= 2)
    integers = bit_or(slice(integers, 0, half), slice(integers, half, half));
  return bit_not(is_nonzero(reinterpret(is_nonzero(integers), integer_type(length_of(integers)))));
}

Ref Lanes::writing_bits() {
  Ref running = mask == LLVMConstAllOnes(LLVMTypeOf(mask)) ? LLVMConstAllOnes(integer_type(width)) : mask_bits(mask);
  if (info.stage != base::Stage::fragment) return running;
  return bit_and(running,
                 resize(load(integer_type(32), invocation_field(offsetof(base::Invocation, live_lanes)), 4), width));
}

Ref Lanes::writing_condition() {
  if (info.stage != base::Stage::fragment) return to_condition(mask);
  return reinterpret(writing_bits(), LLVMVectorType(integer_type(1), width));
}

void Lanes::for_each_lane(Ref bits, const std::function<void(Ref)>& body) {
  Ref remaining = variable(integer_type(64));
  set(remaining, resize(bits, 64));
  when(is_nonzero(bits), [&] {
    repeat([&] {
      Ref now = get(remaining);
      body(intrinsic("llvm.cttz", {now, constant(ir::Type::boolean, 1)}));
      Ref next = bit_and(now, add(now, like(now, ~uint64_t{0})));
      set(remaining, next);
      return is_nonzero(next);
    });
  });
}

Ref Lanes::scratch(uint32_t place) {
  if (scratch_[place] == nullptr) scratch_[place] = stack_memory(width * sizeof(uint64_t));
  return scratch_[place];
}

Lanes::Spilled Lanes::spill(Ref value, uint32_t place) {
  if (length_of(value) == 0) return {value};
  store(value, scratch(place), 64);
  return {scratch(place), LLVMGetElementType(LLVMTypeOf(value))};
}

Ref Lanes::lane_of(const Spilled& spilled, Ref lane) {
  return spilled.element == nullptr ? spilled.value
                                    : load(spilled.element, element(spilled.value, spilled.element, lane));
}

Ref Lanes::call_memory() {
  if (call_memory_ == nullptr)
    call_memory_ = stack_memory(std::max(sizeof(base::ImageCall), sizeof(base::InterpolateCall)));
  return call_memory_;
}

}  // namespace tuff::spirv_jit::emit
