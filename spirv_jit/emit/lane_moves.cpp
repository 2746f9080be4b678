// Values that move between lanes.
#include <bit>

#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {
namespace {

Ref emit_shuffle(Lanes& lanes, const Node& node, Ref source) {
  Ref index = lanes.value(node.operands[1]);
  if (lanes.is_uniform(&node)) return LLVMBuildExtractElement(lanes.builder(), source, index, "");
  if (LLVMIsConstant(index) != 0) return LLVMBuildShuffleVector(lanes.builder(), source, source, index, "");
  if (lanes.width == 16 && can_permute_words(lanes, LLVMGetElementType(LLVMTypeOf(source))))
    return permute_words(lanes, source, index);
  const Lanes::Spilled spilled = lanes.spill(source, 0);
  return gather(lanes, spilled.element, spilled.value, index);
}

}  // namespace

Ref emit_lane_move(Lanes& lanes, const Node& node) {
  if (node.op == ir::Op::ballot) return lanes.resize(lanes.mask_bits(lanes.vector(node.operands[0])), 64);
  Ref source = lanes.value(node.operands[0]);
  if (lanes.is_uniform(node.operands[0])) return source;
  if (node.op == ir::Op::permute) {
    const auto move = std::bit_cast<ir::Permutation>(node.immediate);
    return lanes.shuffle(source, nullptr, lanes.width,
                         [&](uint32_t lane) { return (((lane - move.up) & move.keep) ^ move.flip) % lanes.width; });
  }
  if (node.type != ir::Type::boolean) return emit_shuffle(lanes, node, source);
  return lanes.to_mask(lanes.is_nonzero(emit_shuffle(lanes, node, lanes.resize(source, 32))));
}

Refs transpose_quads(Code& code, const Refs& rows) {
  const uint32_t length = Code::length_of(rows[0]);
  // Takes `run` elements from each operand in turn, out of one half of each run of four.
  const auto interleave = [&](Ref a, Ref b, uint32_t run, uint32_t half) {
    return code.shuffle(a, b, length, [&](uint32_t index) {
      const uint32_t within = run == 1 ? index % 4 / 2 : index % 2;
      return index / run % 2 * length + index / 4 * 4 + 2 * half + within;
    });
  };
  Refs columns;
  for (uint32_t half = 0; half < 2; ++half) {
    Ref upper = interleave(rows[0], rows[1], 1, half);
    Ref lower = interleave(rows[2], rows[3], 1, half);
    columns.push_back(interleave(upper, lower, 2, 0));
    columns.push_back(interleave(upper, lower, 2, 1));
  }
  return columns;
}

}  // namespace tuff::spirv_jit::emit
