// Reading a different element in each lane, where no check is needed.
#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {
namespace {

constexpr uint32_t avx2_words = 8;

bool is_word_on_avx2(const Lanes& lanes, TypeRef element) {
  return lanes.level >= base::CpuLevel::v3 &&
         (element == lanes.integer_type(32) || element == lanes.scalar_type(ir::Type::f32));
}

}  // namespace

// On some AVX2 CPUs the instruction takes nearly twice as long as scalar loads, but it compiles many times faster.
bool prefers_hardware_gather(const Lanes& lanes, TypeRef element) {
  return is_word_on_avx2(lanes, element) && (lanes.loop_depth == 0 || lanes.level == base::CpuLevel::v4);
}

Ref hardware_gather(Lanes& lanes, TypeRef element, Ref base, Ref signed_indices, uint8_t scale, Ref condition) {
  Ref mask = lanes.cast(LLVMSExt, condition, lanes.integer_type(32));
  Refs pieces;
  for (uint32_t first = 0; first < lanes.width; first += avx2_words) {
    Ref indices = lanes.slice(signed_indices, first, avx2_words);
    pieces.push_back(lanes.intrinsic("llvm.x86.avx2.gather.d.d.256",
                                     {Code::zero_like(indices), base, indices, lanes.slice(mask, first, avx2_words),
                                      lanes.constant(ir::Type::i8, scale)}));
  }
  return lanes.cast(LLVMBitCast, lanes.concatenate(pieces), element);
}

bool can_permute_words(const Lanes& lanes, TypeRef element) { return is_word_on_avx2(lanes, element); }

Ref permute_words(Lanes& lanes, Ref source, Ref indices) {
  Ref words = lanes.cast(LLVMBitCast, source, lanes.integer_type(32));
  const auto pick_from = [&](uint32_t first) {
    Refs pieces;
    for (uint32_t lane = 0; lane < lanes.width; lane += avx2_words) {
      pieces.push_back(lanes.intrinsic(
          "llvm.x86.avx2.permd", {lanes.slice(words, first, avx2_words), lanes.slice(indices, lane, avx2_words)}));
    }
    return lanes.concatenate(pieces);
  };
  Ref picked = pick_from(0);
  if (Code::length_of(source) > avx2_words) {
    Ref upper = pick_from(avx2_words);
    picked = lanes.select(lanes.compare(LLVMIntSGT, indices, Code::like(indices, avx2_words - 1)), upper, picked);
  }
  return lanes.cast(LLVMBitCast, picked, LLVMGetElementType(LLVMTypeOf(source)));
}

Ref gather(Lanes& lanes, TypeRef element, Ref base, Ref indices) {
  if (prefers_hardware_gather(lanes, element)) {
    return hardware_gather(lanes, element, base, indices, 4,
                           LLVMConstAllOnes(LLVMVectorType(lanes.integer_type(1), lanes.width)));
  }
  Refs loaded;
  for (uint32_t lane = 0; lane < lanes.width; ++lane) {
    loaded.push_back(lanes.load(element, lanes.element(base, element, lanes.extract(indices, lane))));
  }
  return lanes.vector_of(loaded);
}

Ref emit_unchecked_load(Lanes& lanes, const Node& node) {
  TypeRef element = lanes.scalar_type(node.type);
  Ref operand = lanes.value(node.operands[0]);
  if (node.op == ir::Op::load_table) {
    const std::vector<uint64_t>& entries = lanes.function.tables[node.immediate];
    if (!lanes.is_uniform(&node) && entries.size() <= 2 * avx2_words && can_permute_words(lanes, element)) {
      Ref words = lanes.words(entries.size() <= avx2_words ? avx2_words : 2 * avx2_words,
                              [&](uint32_t at) { return at < entries.size() ? entries[at] : 0; });
      return lanes.cast(LLVMBitCast, permute_words(lanes, words, operand), element);
    }
    Ref& table = lanes.table(node.immediate, node.type);
    if (table == nullptr) table = lanes.constant_table(node.type, entries);
    return lanes.is_uniform(&node) ? lanes.load(element, lanes.element(table, element, operand))
                                   : gather(lanes, element, table, operand);
  }
  if (lanes.is_uniform(&node)) return lanes.load(element, lanes.to_pointer(operand));
  Refs loaded;
  for (uint32_t lane = 0; lane < lanes.width; ++lane)
    loaded.push_back(lanes.load(element, lanes.to_pointer(lanes.extract(operand, lane))));
  return lanes.vector_of(loaded);
}

}  // namespace tuff::spirv_jit::emit
