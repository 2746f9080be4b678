#include "spirv_jit/emit/ray_call.h"

#include <algorithm>
#include <bit>
#include <cstddef>

#include "base/abi/ray_abi.h"
#include "spirv_jit/emit/functions.h"

namespace tuff::spirv_jit::emit {
namespace {

using base::RayCall;

uint32_t payload_words_of(const Node& call) { return call.operands.size() - std::popcount(call.immediate); }

Ref make_ray_call_memory(Lanes& lanes) {
  uint32_t most_words = 0;
  for_each_node(lanes.function.root(), [&](const Node& node) {
    if (node.op == ir::Op::ray_call) most_words = std::max(most_words, payload_words_of(node));
  });
  return lanes.stack_memory(sizeof(RayCall) + most_words * sizeof(base::LaneWords));
}

}  // namespace

void emit_ray_call(Lanes& lanes, const Node& node, RayCallMemory& memory) {
  const bool joins = takes_join(lanes, node);
  if (!joins && memory.single == nullptr) memory.single = make_ray_call_memory(lanes);
  const auto joined_call = [&](Ref index) { return joined_memory(lanes, memory.joined, sizeof(RayCall), index); };
  const auto field = [&](size_t offset_bytes) {
    return lanes.at(joins ? joined_call(lanes.call_index) : memory.single, offset_bytes);
  };
  const auto row = [&](size_t index) { return field(offsetof(RayCall, rows) + index * sizeof(base::LaneWords)); };
  const auto set = [&](size_t offset_bytes, Ref word) { lanes.store(word, field(offset_bytes), 4); };
  const auto site = std::bit_cast<ir::RayCallSite>(node.detail);
  const auto call_driver = [&](Ref call, Ref later_calls) {
    const size_t entry = offsetof(base::DeviceTables, ray_functions) + site.op * sizeof(base::RayFunction);
    lanes.store(later_calls, lanes.at(call, offsetof(RayCall, later_calls)), 4);
    lanes.call(lanes.load_pointer(lanes.at(lanes.tables, entry)), {lanes.argument(), call});
  };
  Ref all_bits = lanes.mask_bits(lanes.mask);
  TypeRef words_type = LLVMVectorType(lanes.integer_type(32), base::lane_count);

  std::vector<Refs> pieces(base::ray_row_count + payload_words_of(node));
  for (uint32_t first = 0; first < lanes.width; first += base::lane_count) {
    Ref bits = lanes.resize(lanes.binary(LLVMLShr, all_bits, Code::like(all_bits, first)), base::lane_count);
    set(offsetof(RayCall, lanes), lanes.resize(bits, 32));
    set(offsetof(RayCall, payload_words), lanes.word(payload_words_of(node)));
    set(offsetof(RayCall, word_offset), lanes.word(site.word_offset));
    auto operand = node.operands.begin();
    for (size_t index = 0; index < pieces.size(); ++index) {
      if (index < base::ray_row_count && (node.immediate >> index & 1) == 0) continue;
      lanes.store(lanes.slice(lanes.vector(*operand++), first, base::lane_count), row(index), 64);
    }
    if (joins) {
      join_calls(lanes, [&](Ref index, Ref later_calls) { call_driver(joined_call(index), later_calls); });
    } else {
      call_driver(memory.single, lanes.word(0));
    }
    for (size_t index = 0; index < pieces.size(); ++index)
      pieces[index].push_back(lanes.load(words_type, row(index), 64));
  }
  for (const Refs& piece : pieces) lanes.parts(&node).push_back(lanes.concatenate(piece));
}

}  // namespace tuff::spirv_jit::emit
