// Loads and stores of buffers and workgroup memory. The shape of the offset picks the code: one scalar access, whole
// vectors behind one check, or an access for each lane.
//
// Loads ignore the mask, because the bounds check alone makes them safe. Masked stores are left out: on many CPUs
// they are slower than the scalar moves that replace them.
#include <bit>

#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {
namespace {

class Access {
 public:
  Access(Lanes& lanes, const Node& node, ir::Type type)
      : lanes_(lanes),
        base_(node.operands[0]),
        limit_(node.operands[1]),
        offset_(node.operands[2]),
        element_(lanes.scalar_type(type)),
        element_bytes_(ir::bit_width(type) / 8),
        count_(std::bit_cast<ir::MemoryAccess>(node.immediate).count),
        is_shared_(std::bit_cast<ir::MemoryAccess>(node.immediate).is_shared != 0),
        shape_(lanes.uniformity.shape(offset_)),
        is_proven_(lanes.ranges.is_in_bounds[node.id]) {
    constexpr uint32_t longest_stride = 1U << 16;
    const bool is_regular = lanes.is_uniform(base_) && lanes.is_uniform(limit_) &&
                            shape_.group >= Lanes::smallest_group && shape_.stride <= longest_stride;
    if (!is_regular) shape_ = {1, 0};
  }

  Refs load() {
    if (shape_.group == 1) return load_scattered();
    if (shape_.stride == 0) return shape_.group == lanes_.width ? load_one(0) : load_one_for_each_group();
    Refs results;
    for (uint32_t index = 0; index < count_; ++index)
      results.push_back(lanes_.variable(LLVMVectorType(element_, lanes_.width)));
    const auto keep = [&](const Refs& loaded) {
      for (uint32_t index = 0; index < count_; ++index) lanes_.set(results[index], loaded[index]);
    };
    lanes_.when(all_in_bounds(), [&] { keep(load_strided()); }, [&] { keep(load_lane_by_lane()); }, Odds::likely);
    for (Ref& result : results) result = lanes_.get(result);
    return results;
  }

  void store(std::span<Node* const> values) {
    Ref writers = lanes_.writing_bits();
    bool is_one_store = shape_ == analyse::Shape{lanes_.width, 0};
    for (const Node* value : values) is_one_store = is_one_store && lanes_.is_uniform(value);
    if (is_one_store) {
      lanes_.when(lanes_.bit_and(lanes_.is_nonzero(writers), all_in_bounds()), [&] {
        for (uint32_t index = 0; index < count_; ++index)
          lanes_.store(lanes_.value(values[index]), component(pointer_in(0), index));
      });
    } else if (shape_.stride < count_ * element_bytes_) {
      store_lane_by_lane(values, writers);
    } else if (is_shared_ && count_ == 1 && shape_ == analyse::Shape{lanes_.width, element_bytes_}) {
      lanes_.when(
          all_in_bounds(), [&] { store_blended(values[0]); }, [&] { store_lane_by_lane(values, writers); },
          Odds::likely);
    } else {
      Ref all_write = lanes_.compare(LLVMIntEQ, writers, LLVMConstAllOnes(LLVMTypeOf(writers)));
      lanes_.when(
          lanes_.bit_and(all_write, all_in_bounds()), [&] { store_strided(values); },
          [&] { store_lane_by_lane(values, writers); }, Odds::likely);
    }
  }

 private:
  Ref component(Ref pointer, uint32_t index) { return lanes_.at(pointer, size_t{index} * element_bytes_); }
  Ref is_below(Ref offset, Ref limit) {
    return is_proven_ ? LLVMConstAllOnes(Code::shaped_like(offset, lanes_.integer_type(1)))
                      : lanes_.compare(LLVMIntULT, offset, limit);
  }
  Ref is_in_bounds() { return is_below(lanes_.vector(offset_), lanes_.vector(limit_)); }

  Ref all_in_bounds() {
    Ref limit = lanes_.resize(lanes_.value(limit_), 64);
    Ref all = lanes_.constant(ir::Type::boolean, 1);
    for (uint32_t lane = 0; lane < lanes_.width; lane += shape_.group) {
      Ref last = lanes_.add(lanes_.resize(lanes_.in_lane(offset_, lane), 64),
                            Code::like(limit, (shape_.group - 1) * shape_.stride));
      all = lanes_.bit_and(all, is_below(last, limit));
    }
    return all;
  }

  // Only where all_in_bounds() holds.
  Ref pointer_in(uint32_t lane) {
    const uint32_t within = lane % shape_.group;
    Ref leader = lanes_.at(lanes_.to_pointer(lanes_.value(base_)), lanes_.in_lane(offset_, lane - within));
    return lanes_.at(leader, size_t{within} * shape_.stride);
  }

  Ref zeros() {
    Ref& table = lanes_.table(~0U, ir::Type::i64);
    if (table == nullptr) table = lanes_.constant_table(ir::Type::i64, std::array<uint64_t, 4>{});
    return table;
  }

  // Out of bounds it reads zeros from elsewhere, so a broadcast can come straight from memory.
  Refs load_checked(Ref base, Ref limit, Ref offset) {
    Ref inside = is_below(offset, limit);
    Ref pointer = lanes_.at(lanes_.to_pointer(base), offset);
    pointer = lanes_.select(inside, pointer, zeros());
    Refs loaded;
    for (uint32_t index = 0; index < count_; ++index)
      loaded.push_back(lanes_.load(element_, component(pointer, index)));
    return loaded;
  }

  Refs load_one(uint32_t lane) {
    return load_checked(lanes_.value(base_), lanes_.value(limit_), lanes_.in_lane(offset_, lane));
  }

  Refs load_one_for_each_group() {
    std::vector<Refs> pieces(count_);
    for (uint32_t lane = 0; lane < lanes_.width; lane += shape_.group) {
      const Refs loaded = load_one(lane);
      for (uint32_t index = 0; index < count_; ++index)
        pieces[index].push_back(lanes_.splat(loaded[index], shape_.group));
    }
    Refs results;
    for (const Refs& piece : pieces) results.push_back(lanes_.concatenate(piece));
    return results;
  }

  // Each lane's components are loaded together, and then sorted into one vector for each component.
  Refs load_from(const std::function<Ref(uint32_t)>& pointer_of) {
    Refs loaded;
    TypeRef type = count_ == 1 ? element_ : LLVMVectorType(element_, count_);
    for (uint32_t lane = 0; lane < lanes_.width; ++lane) loaded.push_back(lanes_.load(type, pointer_of(lane)));
    if (count_ == 1) return {lanes_.vector_of(loaded)};
    Refs rows;
    for (uint32_t row = 0; row < 4; ++row) {
      Refs pieces;
      for (uint32_t lane = row; lane < lanes_.width; lane += 4) pieces.push_back(lanes_.slice(loaded[lane], 0, 4));
      rows.push_back(lanes_.concatenate(pieces));
    }
    Refs columns = transpose_quads(lanes_, rows);
    columns.resize(count_);
    return columns;
  }

  Refs load_strided() {
    if (count_ > 1 || shape_.stride != element_bytes_)
      return load_from([&](uint32_t lane) { return pointer_in(lane); });
    Refs pieces;
    for (uint32_t lane = 0; lane < lanes_.width; lane += shape_.group) {
      pieces.push_back(lanes_.load(LLVMVectorType(element_, shape_.group), pointer_in(lane)));
    }
    return {lanes_.concatenate(pieces)};
  }

  Refs load_scattered() {
    Ref inside = is_in_bounds();
    Ref offsets = lanes_.vector(offset_);
    if (count_ == 1 && lanes_.is_uniform(base_) && prefers_hardware_gather(lanes_, element_)) {
      constexpr uint32_t middle = 1U << 31;  // The instruction's offsets are signed.
      Ref base = lanes_.at(lanes_.to_pointer(lanes_.value(base_)), size_t{middle});
      return {hardware_gather(lanes_, element_, base, lanes_.binary(LLVMXor, offsets, Code::like(offsets, middle)), 1,
                              inside)};
    }
    // A lane that is out of bounds reads zeros from elsewhere, since not even the region's start need be readable.
    if (!lanes_.is_uniform(base_) || !lanes_.is_uniform(limit_)) {
      Ref elsewhere = lanes_.splat(lanes_.cast(LLVMPtrToInt, zeros(), lanes_.integer_type(64)), lanes_.width);
      Ref addresses = lanes_.select(inside, lanes_.add(lanes_.vector(base_), lanes_.resize(offsets, 64)), elsewhere);
      return load_from([&](uint32_t lane) { return lanes_.to_pointer(lanes_.extract(addresses, lane)); });
    }
    Ref base = lanes_.select(lanes_.is_nonzero(lanes_.value(limit_)), lanes_.to_pointer(lanes_.value(base_)), zeros());
    offsets = lanes_.select(inside, offsets, Code::zero_like(offsets));
    Refs results = load_from([&](uint32_t lane) { return lanes_.at(base, lanes_.extract(offsets, lane)); });
    for (Ref& result : results) result = lanes_.select(inside, result, Code::zero_like(result));
    return results;
  }

  // Rare, so it is a short loop.
  Refs load_lane_by_lane() {
    lanes_.for_each_lane(LLVMConstAllOnes(lanes_.integer_type(lanes_.width)), [&](Ref lane) {
      const Refs loaded = load_checked(lanes_.value(base_), lanes_.value(limit_), regular_offset(lane));
      for (uint32_t index = 0; index < count_; ++index)
        lanes_.store(loaded[index], lanes_.element(lanes_.scratch(index), element_, lane));
    });
    Refs results;
    for (uint32_t index = 0; index < count_; ++index) {
      results.push_back(lanes_.load(LLVMVectorType(element_, lanes_.width), lanes_.scratch(index), 64));
    }
    return results;
  }

  // From the leaders, so that the slow paths do not keep the vector of offsets alive in the fast ones.
  Ref regular_offset(Ref wide_lane) {
    Ref lane = lanes_.resize(wide_lane, 32);
    Ref leader = lanes_.in_lane(offset_, 0);
    for (uint32_t first = shape_.group; first < lanes_.width; first += shape_.group) {
      leader =
          lanes_.select(lanes_.compare(LLVMIntUGE, lane, lanes_.word(first)), lanes_.in_lane(offset_, first), leader);
    }
    return lanes_.add(leader, lanes_.binary(LLVMMul, lanes_.bit_and(lane, lanes_.word(shape_.group - 1)),
                                            lanes_.word(shape_.stride)));
  }

  // No other thread sees the memory, so the lanes that are off may write back what is there.
  void store_blended(const Node* value) {
    Ref pointer = pointer_in(0);
    Ref stored = lanes_.load(LLVMVectorType(element_, lanes_.width), pointer);
    lanes_.store(lanes_.blend(lanes_.mask, lanes_.vector(value), stored), pointer);
  }

  void store_strided(std::span<Node* const> values) {
    Refs vectors;
    for (const Node* value : values) vectors.push_back(lanes_.vector(value));
    if (count_ == 1) {
      const uint32_t run = shape_.stride == element_bytes_ ? shape_.group : 1;
      for (uint32_t lane = 0; lane < lanes_.width; lane += run) {
        lanes_.store(run == 1 ? lanes_.extract(vectors[0], lane) : lanes_.slice(vectors[0], lane, run),
                     pointer_in(lane));
      }
      return;
    }
    vectors.resize(4, LLVMGetPoison(LLVMTypeOf(vectors[0])));
    const Refs rows = transpose_quads(lanes_, vectors);
    for (uint32_t lane = 0; lane < lanes_.width; ++lane)
      lanes_.store(lanes_.slice(rows[lane % 4], lane / 4 * 4, count_), pointer_in(lane));
  }

  void store_lane_by_lane(std::span<Node* const> values, Ref writers) {
    const bool is_regular = shape_.group > 1;
    std::vector<Lanes::Spilled> spilled;
    for (const Node* value : values) spilled.push_back(lanes_.spill(lanes_.value(value), spilled.size()));
    const Lanes::Spilled bases = lanes_.spill(lanes_.value(base_), 4);
    const Lanes::Spilled offsets = is_regular ? Lanes::Spilled{} : lanes_.spill(lanes_.value(offset_), 5);
    if (!is_regular) writers = lanes_.bit_and(writers, lanes_.reinterpret(is_in_bounds(), LLVMTypeOf(writers)));
    lanes_.for_each_lane(writers, [&](Ref lane) {
      Ref offset = is_regular ? regular_offset(lane) : lanes_.lane_of(offsets, lane);
      Ref inside = is_regular ? is_below(offset, lanes_.value(limit_)) : lanes_.constant(ir::Type::boolean, 1);
      lanes_.when(inside, [&] {
        Ref pointer = lanes_.at(lanes_.to_pointer(lanes_.lane_of(bases, lane)), offset);
        for (uint32_t index = 0; index < count_; ++index)
          lanes_.store(lanes_.lane_of(spilled[index], lane), component(pointer, index));
      });
    });
  }

  Lanes& lanes_;
  const Node* base_;
  const Node* limit_;
  const Node* offset_;
  TypeRef element_;
  uint32_t element_bytes_;
  uint32_t count_;
  bool is_shared_;
  analyse::Shape shape_;
  bool is_proven_;
};

}  // namespace

void emit_load(Lanes& lanes, const Node& node) { lanes.parts(&node) = Access(lanes, node, node.type).load(); }

void emit_store(Lanes& lanes, const Node& node) {
  Access(lanes, node, node.operands[3]->type).store(node.operands.subspan(3));
}

}  // namespace tuff::spirv_jit::emit
