// Reading a different element in each lane, where no check is needed.
#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {
namespace {

constexpr uint32_t avx2_words = 8;
constexpr uint32_t avx512_words = 16;

bool is_word_on_avx2(const Lanes& lanes, TypeRef element) {
  return lanes.level >= base::CpuLevel::v3 &&
         (element == lanes.integer_type(32) || element == lanes.scalar_type(ir::Type::f32));
}

}  // namespace

bool can_gather(const Lanes& lanes, TypeRef element) { return is_word_on_avx2(lanes, element); }

// On some AVX2 CPUs the instruction takes nearly twice as long as scalar loads, but it compiles many times faster.
bool prefers_hardware_gather(const Lanes& lanes, TypeRef element) {
  return is_word_on_avx2(lanes, element) && (lanes.loop_depth == 0 || lanes.level == base::CpuLevel::v4);
}

Ref hardware_gather(Lanes& lanes, TypeRef element, Ref base, Ref signed_indices, uint8_t scale, Ref condition) {
  const bool is_wide = lanes.level == base::CpuLevel::v4;
  const uint32_t length = is_wide ? avx512_words : avx2_words;
  Ref mask = is_wide ? condition : lanes.cast(LLVMSExt, condition, lanes.integer_type(32));
  Refs pieces;
  for (uint32_t first = 0; first < lanes.width; first += length) {
    Ref indices = lanes.slice(signed_indices, first, length);
    pieces.push_back(lanes.intrinsic(is_wide ? "llvm.x86.avx512.mask.gather.dpi.512" : "llvm.x86.avx2.gather.d.d.256",
                                     {Code::zero_like(indices), base, indices, lanes.slice(mask, first, length),
                                      lanes.constant(is_wide ? ir::Type::i32 : ir::Type::i8, scale)}));
  }
  return lanes.cast(LLVMBitCast, lanes.concatenate(pieces), element);
}

bool can_permute_words(const Lanes& lanes, TypeRef element) { return is_word_on_avx2(lanes, element); }

Ref permute_words(Lanes& lanes, Ref source, Ref indices) {
  Ref words = lanes.cast(LLVMBitCast, source, lanes.integer_type(32));
  if (lanes.level == base::CpuLevel::v4) {
    words =
        lanes.shuffle(words, nullptr, avx512_words, [&](uint32_t index) { return index % Code::length_of(source); });
    Refs pieces;
    for (uint32_t lane = 0; lane < lanes.width; lane += avx512_words)
      pieces.push_back(
          lanes.intrinsic("llvm.x86.avx512.permvar.si.512", {words, lanes.slice(indices, lane, avx512_words)}));
    return lanes.cast(LLVMBitCast, lanes.concatenate(pieces), LLVMGetElementType(LLVMTypeOf(source)));
  }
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

Ref permute_each_eight(Lanes& lanes, const Refs& sources, Ref indices) {
  const auto words_of = [&](uint32_t lane) { return sources[lane / avx2_words]; };
  Refs pieces;
  if (lanes.level == base::CpuLevel::v4) {
    Ref in_pairs = lanes.bit_or(
        indices, lanes.words(lanes.width, [](uint32_t lane) { return lane / avx2_words % 2 * avx512_words; }));
    for (uint32_t lane = 0; lane < lanes.width; lane += avx512_words) {
      pieces.push_back(
          lanes.intrinsic("llvm.x86.avx512.vpermi2var.d.512",
                          {words_of(lane), lanes.slice(in_pairs, lane, avx512_words), words_of(lane + avx2_words)}));
    }
  } else {
    for (uint32_t lane = 0; lane < lanes.width; lane += avx2_words)
      pieces.push_back(
          lanes.intrinsic("llvm.x86.avx2.permd", {words_of(lane), lanes.slice(indices, lane, avx2_words)}));
  }
  return lanes.concatenate(pieces);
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
  const auto load_each = [&] {
    const Lanes::Spilled addresses = lanes.spill(operand, 0);
    Refs loaded;
    for (uint32_t lane = 0; lane < lanes.width; ++lane)
      loaded.push_back(lanes.load(element, lanes.to_pointer(lanes.lane_of(addresses, lanes.word(lane)))));
    return Refs{lanes.vector_of(loaded)};
  };
  // Most lanes' pointers lead into one allocation, and most indices of descriptors agree.
  Ref first = lanes.extract(operand, 0);
  return lanes.choose(
      lanes.all_are_zero(lanes.binary(LLVMXor, operand, lanes.splat(first, lanes.width))),
      [&] { return Refs{lanes.splat(lanes.load(element, lanes.to_pointer(first)), lanes.width)}; }, load_each,
      Odds::unknown)[0];
}

}  // namespace tuff::spirv_jit::emit
