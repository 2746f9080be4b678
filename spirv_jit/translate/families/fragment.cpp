// Derivatives, helper invocations and interpolation at a chosen point.
#include <bit>

#include "spirv_jit/maths/half.h"
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

constexpr uint16_t quad_x_bit = 1;
constexpr uint16_t quad_y_bit = 2;

// A coarse derivative is the one at the quad's top left pixel.
Value derivative(Context& context, Value value, uint16_t axis_bit, bool is_coarse) {
  const auto keep = static_cast<uint16_t>(is_coarse ? ~(quad_x_bit | quad_y_bit) : ~axis_bit);
  const auto neighbour = [&](uint32_t flip) {
    return context.make(Op::permute, value.type(), {value}, std::bit_cast<uint64_t>(ir::Permutation{0, keep, flip}));
  };
  const Value before = neighbour(0);
  return neighbour(axis_bit) - before;
}

Value differentiate(Context& context, spv::Op code, Value value) {
  using enum spv::Op;
  const bool is_coarse = code >= OpDPdxCoarse;
  if (code == OpDPdx || code == OpDPdxFine || code == OpDPdxCoarse)
    return derivative(context, value, quad_x_bit, is_coarse);
  const Value down = derivative(context, value, quad_y_bit, is_coarse);
  if (code == OpDPdy || code == OpDPdyFine || code == OpDPdyCoarse) return down;
  return abs(derivative(context, value, quad_x_bit, is_coarse)) + abs(down);
}

}  // namespace

Values interpolate(Context& context, const Object& pointer, base::InterpolateAt at, Value x, Value y) {
  const Place& place = pointer.place;
  const DataType& type = pointee_of(*pointer.type);
  if (context.info.stage != base::Stage::fragment || place.variable == nullptr || !place.variable->is_input ||
      !type.is_float || x.bits() != 32 || y.bits() != 32) {
    refuse("only a fragment shader's float inputs can be interpolated");
  }
  Values parts = load_through(context, pointer);
  for (uint32_t component = 0; component < parts.size(); ++component) {
    const bool is_indexed = place.indexed_count != 0;
    for (uint32_t choice = 0; choice < (is_indexed ? place.indexed_count : 1); ++choice) {
      const uint32_t slot = place.variable->scalars[place.first + (is_indexed ? choice : component)].slot;
      if (slot == no_interface_slot || context.info.inputs[slot] < base::SlotUse::perspective) continue;
      Value value = context.make(Op::interpolate, Type::f32, {x, y}, slot, static_cast<uint32_t>(at));
      if (type.scalar == Type::i16) value = maths::to_half(value);
      parts[component] = is_indexed ? select(equal(place.index + component, choice), value, parts[component]) : value;
    }
  }
  return parts;
}

bool translate_fragment(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  const spv::Op code = instruction.code;
  if (code >= OpDPdx && code <= OpFwidthCoarse) {
    context.define_floats(instruction, each([&](Value value) { return differentiate(context, code, value); },
                                            context.floats(instruction[0])));
  } else if (code == OpDemoteToHelperInvocation) {
    context.make(Op::demote, Type::none);
  } else if (code == OpBeginInvocationInterlockEXT || code == OpEndInvocationInterlockEXT) {
    context.info.interlocks = true;  // A pixel's fragments then run in turn, whole.
    context.make(Op::fence, Type::none);
  } else if (code == OpIsHelperInvocationEXT) {
    context.define(instruction, context.make(Op::helper, Type::boolean));
  } else {
    return false;
  }
  return true;
}

}  // namespace tuff::spirv_jit::translate
