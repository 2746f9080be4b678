// Calls into the driver's kernels, sixteen lanes and one descriptor at a time.
#include <bit>
#include <cstddef>

#include "base/abi/image_abi.h"
#include "base/abi/inspection.h"
#include "spirv_jit/analyse/call_width.h"
#include "spirv_jit/backend/backend.h"
#include "spirv_jit/emit/functions.h"

namespace tuff::spirv_jit::emit {
namespace {

using base::ImageCall;
constexpr uint32_t kernel_width = base::lane_count;
constexpr uint32_t texel_words = 4;

class ImageCaller {
 public:
  ImageCaller(Lanes& lanes, const Node& node, uint32_t first_lane)
      : lanes_(lanes), node_(node), first_lane_(first_lane) {}

  Refs run(Ref all_bits) {
    Ref bits = lanes_.resize(lanes_.binary(LLVMLShr, all_bits, Code::like(all_bits, first_lane_)), kernel_width);
    Refs handle;
    bool is_uniform = true;
    for (const Node* part : node_.operands.first(ir::image_first_field)) {
      is_uniform = is_uniform && lanes_.is_uniform(part);
      handle.push_back(lanes_.is_uniform(part) ? lanes_.value(part) : own_lanes(part));
    }
    return is_uniform ? call(handle, bits) : call_for_each_descriptor(handle, bits);
  }

 private:
  Ref own_lanes(const Node* node) { return lanes_.slice(lanes_.vector(node), first_lane_, kernel_width); }
  [[nodiscard]] TypeRef words_type() const { return LLVMVectorType(lanes_.integer_type(32), kernel_width); }

  Ref joined_call(Ref index) { return joined_memory(lanes_, lanes_.joined_images, sizeof(ImageCall), index); }

  void fill(Ref call, const Refs& handle, Ref bits) {
    const auto set = [&](size_t offset, Ref value, uint32_t alignment) {
      lanes_.store(value, lanes_.at(call, offset), alignment);
    };
    if (std::bit_cast<base::ImageOptions>(node_.immediate).dim == base::ImageDim::buffer) {
      set(offsetof(ImageCall, image) + offsetof(base::Descriptor, address), handle[ir::image_address], 8);
      set(offsetof(ImageCall, image) + offsetof(base::Descriptor, texel_format), handle[ir::image_format], 4);
    }
    set(offsetof(ImageCall, image) + offsetof(base::Descriptor, view_index), handle[ir::image_view], 4);
    set(offsetof(ImageCall, sampler_index), handle[ir::image_sampler], 4);
    set(offsetof(ImageCall, options), lanes_.constant(ir::Type::i64, node_.immediate), 8);
    set(offsetof(ImageCall, lanes), lanes_.resize(bits, 32), 4);
    uint32_t fields = node_.detail >> ir::image_field_shift;
    for (const Node* operand : node_.operands.subspan(ir::image_first_field)) {
      set(offsetof(ImageCall, coordinate) + std::countr_zero(fields) * sizeof(base::LaneWords), own_lanes(operand), 64);
      fields &= fields - 1;
    }
  }

  void call_kernel(Ref call, Ref later_calls) {
    const auto op = static_cast<size_t>(analyse::image_op_of(node_));
    lanes_.store(later_calls, lanes_.at(call, offsetof(ImageCall, later_calls)), 4);
    const size_t entry = offsetof(base::DeviceTables, image_functions) + op * sizeof(base::ImageFunction);
    lanes_.call(lanes_.load_pointer(lanes_.at(lanes_.tables, entry)), {lanes_.tables, call});
  }

  Refs call(const Refs& handle, Ref bits) {
    const bool joins = takes_join(lanes_, node_);
    const auto own_call = [&] { return joins ? joined_call(lanes_.call_index) : lanes_.call_memory(); };
    fill(own_call(), handle, bits);
    if (joins) {
      join_calls(lanes_, [&](Ref first, Ref later_calls) { call_kernel(joined_call(first), later_calls); });
    } else {
      call_kernel(own_call(), lanes_.word(0));
    }
    Ref results = lanes_.at(own_call(), offsetof(ImageCall, texel));
    Refs texel;
    for (uint32_t index = 0; index < texel_words; ++index)
      texel.push_back(lanes_.load(words_type(), lanes_.at(results, index * sizeof(base::LaneWords)), 64));
    return texel;
  }

  // Takes the descriptor of the first lane that is left, and serves every lane that shares it.
  Refs call_for_each_descriptor(const Refs& handle, Ref bits) {
    Refs results;
    for (uint32_t index = 0; index < texel_words; ++index) {
      lanes_.set(results.emplace_back(lanes_.variable(words_type())), LLVMConstNull(words_type()));
    }
    Ref remaining = lanes_.variable(LLVMTypeOf(bits));
    lanes_.set(remaining, bits);
    const auto serve_some = [&] {
      Ref left = lanes_.get(remaining);
      Ref lane = lanes_.intrinsic("llvm.cttz", {left, lanes_.constant(ir::Type::boolean, 1)});
      Ref served = left;
      Refs chosen = handle;
      for (Ref& part : chosen) {
        if (Code::length_of(part) == 0) continue;
        Ref own = LLVMBuildExtractElement(lanes_.builder(), part, lane, "");
        Ref shares_it = lanes_.compare(LLVMIntEQ, part, lanes_.splat(own, kernel_width));
        served = lanes_.bit_and(served, lanes_.reinterpret(shares_it, LLVMTypeOf(left)));
        part = own;
      }
      const Refs texel = call(chosen, served);
      Ref is_served = lanes_.mask_from_bits(served);
      for (uint32_t index = 0; index < texel_words; ++index) {
        lanes_.set(results[index], lanes_.blend(is_served, texel[index], lanes_.get(results[index])));
      }
      lanes_.set(remaining, lanes_.binary(LLVMXor, left, served));
      return lanes_.is_nonzero(lanes_.get(remaining));
    };
    lanes_.when(lanes_.is_nonzero(bits), [&] { lanes_.repeat(serve_some); });
    for (Ref& result : results) result = lanes_.get(result);
    return results;
  }

  Lanes& lanes_;
  const Node& node_;
  uint32_t first_lane_;
};

// Saving every register for these would double the time of a shader with barriers.
bool is_told_every_time(base::Inspection kind) {
  using enum base::Inspection;
  return kind == call_starts || kind == call_ends || kind == barrier || kind == subgroup_barrier || kind == fence;
}

}  // namespace

void emit_image_call(Lanes& lanes, const Node& node) {
  Ref bits = node.op == ir::Op::image_write ? lanes.writing_bits() : lanes.mask_bits(lanes.mask);
  std::array<Refs, texel_words> pieces;
  for (uint32_t first = 0; first < lanes.width; first += kernel_width) {
    const Refs texel = ImageCaller(lanes, node, first).run(bits);
    for (uint32_t index = 0; index < texel_words; ++index) pieces[index].push_back(texel[index]);
  }
  for (const Refs& piece : pieces) lanes.parts(&node).push_back(lanes.concatenate(piece));
}

Ref emit_clock_call(Lanes& lanes) {
  lanes.call(lanes.load_pointer(lanes.at(lanes.tables, offsetof(base::DeviceTables, read_clock))),
             {lanes.call_memory()});
  return lanes.load(lanes.integer_type(64), lanes.call_memory(), 8);
}

bool is_idle_inspection(const Lanes& lanes, const Node& node) {
  return node.op == ir::Op::inspect && (node.operands[0]->is_constant(0) || lanes.ranges.is_in_bounds[node.id]);
}

void emit_inspection(Lanes& lanes, const Node& node) {
  using base::InspectCall;
  const Node* condition = node.operands[0];
  if (is_idle_inspection(lanes, node)) return;
  Ref& call = lanes.inspection_memory;
  if (call == nullptr) {
    size_t most_rows = 0;
    for_each_node(lanes.function.root(), [&](const Node& each) {
      if (each.op == ir::Op::inspect) most_rows = std::max(most_rows, each.operands.size());
    });
    call = lanes.stack_memory(sizeof(InspectCall) + most_rows * sizeof(InspectCall::Row));
  }
  const auto tell = [&](Ref bits) {
    const std::span<Node* const> rows = node.operands.subspan(1);
    lanes.store(lanes.word(node.detail), lanes.at(call, offsetof(InspectCall, kind)), 4);
    lanes.store(lanes.word(node.immediate), lanes.at(call, offsetof(InspectCall, word_offset)), 4);
    lanes.store(lanes.word(node.immediate >> 32), lanes.at(call, offsetof(InspectCall, subject)), 4);
    lanes.store(lanes.resize(bits, 64), lanes.at(call, offsetof(InspectCall, lanes)), 8);
    lanes.store(lanes.word(rows.size() - InspectCall::first_own_row), lanes.at(call, offsetof(InspectCall, word_count)),
                4);
    for (size_t row = lanes.info.stage == base::Stage::fragment ? 0 : InspectCall::first_own_row; row < rows.size();
         ++row)
      lanes.store(lanes.vector(rows[row]), lanes.at(call, sizeof(InspectCall) + row * sizeof(InspectCall::Row)), 64);
    Ref inspector = lanes.load_pointer(lanes.at(lanes.tables, offsetof(base::DeviceTables, inspect)));
    if (is_told_every_time(static_cast<base::Inspection>(node.detail))) {
      lanes.call(inspector, {lanes.argument(), call});
    } else {
      lanes.call_marker(backend::rare_call_marker, lanes.void_type(), {inspector, lanes.argument(), call});
    }
  };
  const auto tell_if_any = [&](Ref bits) {
    lanes.when(lanes.is_nonzero(bits), [&] { tell(bits); }, {}, Odds::unlikely);
  };
  if (lanes.is_uniform(condition)) {
    lanes.when(lanes.value(condition), [&] { tell_if_any(lanes.writing_bits()); }, {}, Odds::unlikely);
  } else {
    tell_if_any(lanes.bit_and(lanes.writing_bits(), lanes.mask_bits(lanes.vector(condition))));
  }
}

Ref emit_interpolate_call(Lanes& lanes, const Node& node) {
  using base::InterpolateCall;
  Ref call = lanes.call_memory();
  lanes.store(lanes.word(node.detail), lanes.at(call, offsetof(InterpolateCall, at)), 4);
  lanes.store(lanes.word(node.immediate), lanes.at(call, offsetof(InterpolateCall, slot)), 4);
  for (size_t index = 0; index < node.operands.size(); ++index) {
    Ref field = lanes.at(call, offsetof(InterpolateCall, argument) + index * sizeof(base::LaneWords));
    lanes.store(lanes.vector(node.operands[index]), field, 64);
  }
  lanes.call(lanes.load_pointer(lanes.invocation_field(offsetof(base::Invocation, interpolate))),
             {lanes.argument(), call});
  return lanes.load(lanes.vector_type(node.type), lanes.at(call, offsetof(InterpolateCall, result)), 64);
}

}  // namespace tuff::spirv_jit::emit
