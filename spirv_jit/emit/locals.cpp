// Local variables that stay in memory. Each scalar is a row of one word for each lane, so a uniform index moves a whole
// vector. Two more rows follow the last: zeros for loads that are out of bounds, and a sink for such stores.
//
// A long list is seldom filled, so its rows are cleared only as far as stores reach. Loads past that read the zeros.
#include <algorithm>
#include <bit>

#include "base/values/integer_math.h"
#include "spirv_jit/emit/emit.h"
#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {
namespace {

uint32_t row_word_bits(const std::vector<ir::Type>& scalars) {
  return std::ranges::any_of(scalars, [](ir::Type type) { return ir::bit_width(type) == 64; }) ? 64 : 32;
}

// By variable. Each store to such a one takes more code.
std::vector<bool> find_lazily_cleared(const ir::Function& function) {
  constexpr size_t least_rows = 256;
  constexpr uint32_t most_stores = 48;
  std::vector<bool> is_lazy(function.variables.size());
  std::vector<uint32_t> stores(function.variables.size());
  for_each_node(function.root(), [&](const Node& node) {
    if (node.op != ir::Op::clear_local && node.op != ir::Op::store_local) return;
    const size_t variable = std::bit_cast<ir::LocalAccess>(node.immediate).variable;
    if (node.op == ir::Op::store_local) ++stores[variable];
    if (node.op == ir::Op::clear_local) is_lazy[variable] = function.variables[variable].size() >= least_rows;
  });
  for (size_t variable = 0; variable < stores.size(); ++variable)
    is_lazy[variable] = is_lazy[variable] && stores[variable] <= most_stores;
  return is_lazy;
}

class LocalRows {
 public:
  LocalRows(Lanes& lanes, ir::LocalAccess access) : lanes_(lanes), access_(access) {
    const std::vector<ir::Type>& scalars = lanes.function.variables[access.variable];
    zero_row_ = scalars.size();
    auto& [memory, cleared_rows] = lanes.local_memory(access.variable);
    if (memory == nullptr) {
      if (lanes.lazily_cleared.empty()) lanes.lazily_cleared = find_lazily_cleared(lanes.function);
      if (lanes.lazily_cleared[access.variable]) cleared_rows = lanes.variable(lanes.integer_type(32));
      TypeRef row = LLVMVectorType(lanes.integer_type(row_word_bits(scalars)), lanes.width);
      const uint32_t copies =
          lanes.calls_take_turns ? base::divide_up(lanes.info.workgroup_invocations(), lanes.width) : 1;
      memory = lanes.variable(LLVMArrayType2(LLVMArrayType2(row, zero_row_ + 2), copies));
      LLVMSetAlignment(memory, 64);
    }
    TypeRef rows = LLVMGetElementType(LLVMGetAllocatedType(memory));
    memory_ = lanes.calls_take_turns ? lanes.element(memory, rows, lanes.call_index) : memory;
    cleared_rows_ = cleared_rows;
    row_type_ = LLVMGetElementType(rows);
    word_type_ = LLVMGetElementType(row_type_);
  }

  void clear() {
    if (cleared_rows_ != nullptr) {
      lanes_.set(cleared_rows_, lanes_.word(0));
      return clear_row(lanes_.word(zero_row_));
    }
    Ref next = lanes_.variable(lanes_.integer_type(32));
    lanes_.set(next, lanes_.word(0));
    lanes_.repeat([&] {
      Ref row = lanes_.get(next);
      clear_row(row);
      lanes_.set(next, lanes_.add(row, lanes_.word(1)));
      return lanes_.compare(LLVMIntULT, row, lanes_.word(zero_row_));
    });
  }

  Ref load(const Node* index, ir::Type type) {
    Ref row = row_of(index, zero_row_);
    if (cleared_rows_ != nullptr) row = lanes_.select(is_cleared(row), row, Code::like(row, zero_row_));
    Ref words = lanes_.is_uniform(index) ? lanes_.load(row_type_, lanes_.element(memory_, row_type_, row), 64)
                                         : gather(lanes_, word_type_, memory_, word_indices(row));
    if (type == ir::Type::boolean) return lanes_.to_mask(lanes_.is_nonzero(words));
    return lanes_.cast(LLVMBitCast, lanes_.resize(words, ir::bit_width(type)), lanes_.scalar_type(type));
  }

  void store(const Node* index, const Node* value) {
    Ref words = lanes_.vector(value);
    if (is_float(value->type)) words = lanes_.cast(LLVMBitCast, words, lanes_.integer_type(ir::bit_width(value->type)));
    words = lanes_.resize(words, LLVMGetIntTypeWidth(word_type_));
    Ref row = row_of(index, zero_row_ + 1);
    if (cleared_rows_ != nullptr) clear_up_to(row);
    if (lanes_.is_uniform(index)) {
      Ref pointer = lanes_.element(memory_, row_type_, row);
      lanes_.store(lanes_.blend(lanes_.mask, words, lanes_.load(row_type_, pointer, 64)), pointer, 64);
      return;
    }
    const Lanes::Spilled places = lanes_.spill(word_indices(row), 0);
    const Lanes::Spilled values = lanes_.spill(words, 1);
    lanes_.for_each_lane(lanes_.mask_bits(lanes_.mask), [&](Ref lane) {
      Ref pointer = lanes_.element(memory_, word_type_, lanes_.lane_of(places, lane));
      lanes_.store(lanes_.lane_of(values, lane), pointer);
    });
  }

 private:
  void clear_row(Ref row) { lanes_.store(LLVMConstNull(row_type_), lanes_.element(memory_, row_type_, row), 64); }

  Ref is_cleared(Ref rows) {
    Ref cleared = lanes_.get(cleared_rows_);
    const uint32_t length = Code::length_of(rows);
    return lanes_.compare(LLVMIntULT, rows, length == 0 ? cleared : lanes_.splat(cleared, length));
  }

  void clear_up_to(Ref rows) {
    Ref is_inside = lanes_.compare(LLVMIntULT, rows, Code::like(rows, zero_row_));
    const auto any_waits = [&] {
      Ref waits = lanes_.bit_and(is_inside, lanes_.bit_not(is_cleared(rows)));
      if (Code::length_of(rows) == 0) return waits;
      return lanes_.is_nonzero(lanes_.mask_bits(lanes_.bit_and(lanes_.mask, lanes_.to_mask(waits))));
    };
    lanes_.when(any_waits(), [&] {
      lanes_.repeat([&] {
        Ref next = lanes_.get(cleared_rows_);
        clear_row(next);
        lanes_.set(cleared_rows_, lanes_.add(next, lanes_.word(1)));
        return any_waits();
      });
    });
  }

  Ref row_of(const Node* index, uint32_t out_of_bounds_row) {
    Ref given = lanes_.value(index);
    Ref inside = lanes_.compare(LLVMIntULT, given, Code::like(given, access_.count));
    return lanes_.select(inside, lanes_.add(given, Code::like(given, access_.first)),
                         Code::like(given, out_of_bounds_row));
  }

  Ref word_indices(Ref rows) {
    return lanes_.add(lanes_.binary(LLVMMul, rows, Code::like(rows, lanes_.width)),
                      lanes_.words(lanes_.width, std::identity()));
  }

  Lanes& lanes_;
  ir::LocalAccess access_;
  uint32_t zero_row_;
  Ref memory_;
  Ref cleared_rows_;
  TypeRef row_type_;
  TypeRef word_type_;
};

}  // namespace

Ref emit_local_access(Lanes& lanes, const Node& node) {
  LocalRows rows(lanes, std::bit_cast<ir::LocalAccess>(node.immediate));
  if (node.op == ir::Op::load_local) return rows.load(node.operands[0], node.type);
  if (node.op == ir::Op::store_local) {
    rows.store(node.operands[0], node.operands[1]);
  } else {
    rows.clear();
  }
  return nullptr;
}

uint64_t local_memory_bytes(const ir::Function& function) {
  std::vector<bool> is_counted(function.variables.size());
  uint64_t size_bytes = 0;
  for_each_node(function.root(), [&](const Node& node) {
    if (node.op != ir::Op::load_local && node.op != ir::Op::store_local) return;
    const size_t variable = std::bit_cast<ir::LocalAccess>(node.immediate).variable;
    if (is_counted[variable]) return;
    is_counted[variable] = true;
    const std::vector<ir::Type>& scalars = function.variables[variable];
    size_bytes += (scalars.size() + 2) * function.machine.lanes * row_word_bits(scalars) / 8;
  });
  return size_bytes;
}

}  // namespace tuff::spirv_jit::emit
