// Loads from buffers and workgroup memory. They ignore the mask, because the bounds check alone makes them safe, and
// they touch no byte outside their region.
#include <algorithm>
#include <bit>

#include "spirv_jit/emit/access.h"

namespace tuff::spirv_jit::emit {
namespace {

class Load : public Access {
 public:
  using Access::Access;

  Refs run() {
    if (!is_regular()) return load_irregular();
    if (shape_.stride == 0) return shape_.group == lanes_.width ? load_one(0) : load_one_for_each_group();
    return lanes_.choose(all_in_bounds(), [&] { return load_strided(); }, [&] { return load_rarely(); }, Odds::likely);
  }

 private:
  Ref zeros() {
    Ref& table = lanes_.table(~0U, ir::Type::i64);
    if (table == nullptr) table = lanes_.constant_table(ir::Type::i64, std::array<uint64_t, 4>{});
    return table;
  }

  Refs components_at(Ref pointer) {
    Refs loaded;
    for (uint32_t index = 0; index < count_; ++index)
      loaded.push_back(lanes_.load(element_, component(pointer, index)));
    return loaded;
  }

  // Out of bounds it reads zeros from elsewhere, so a broadcast can come straight from memory.
  Refs load_checked(Ref offset) {
    return components_at(lanes_.select(is_below(offset, lanes_.value(limit_)), lanes_.at(region(), offset), zeros()));
  }

  Refs load_one(uint32_t lane) {
    return is_proven_ ? components_at(pointer_in(lane)) : load_checked(lanes_.in_lane(offset_, lane));
  }

  Refs join(uint32_t lanes_per_piece, const std::function<Refs(uint32_t)>& piece_at) {
    std::vector<Refs> pieces(count_);
    for (uint32_t lane = 0; lane < lanes_.width; lane += lanes_per_piece) {
      const Refs piece = piece_at(lane);
      for (uint32_t index = 0; index < count_; ++index) pieces[index].push_back(piece[index]);
    }
    Refs results;
    for (const Refs& piece : pieces) results.push_back(lanes_.concatenate(piece));
    return results;
  }

  Refs splat(Refs scalars, uint32_t length) {
    for (Ref& scalar : scalars) scalar = lanes_.splat(scalar, length);
    return scalars;
  }

  Refs load_one_for_each_group() {
    return join(shape_.group, [&](uint32_t lane) { return splat(load_one(lane), shape_.group); });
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

  // Whole vectors from the first lane's first element to the last lane's last, which shuffles then thin out.
  Refs load_densely(uint32_t first_lane, uint32_t length) {
    const uint32_t step = shape_.stride / element_bytes_;
    const uint32_t last_start = (length - 1) * step + count_ - length;
    Refs vectors;
    for (uint32_t start = 0; start < last_start + length; start += length)
      vectors.push_back(lanes_.load(LLVMVectorType(element_, length),
                                    component(pointer_in(first_lane), std::min(start, last_start))));
    if (last_start == 0) return vectors;
    const uint32_t last_place = (vectors.size() - 1) * length;
    vectors.resize(std::bit_ceil(vectors.size()), LLVMGetPoison(LLVMTypeOf(vectors[0])));
    Ref all = lanes_.concatenate(vectors);
    Refs results;
    for (uint32_t index = 0; index < count_; ++index) {
      results.push_back(lanes_.shuffle(all, nullptr, length, [&](uint32_t lane) {
        const uint32_t wanted = lane * step + index;
        return wanted < last_place ? wanted : wanted - last_start + last_place;
      }));
    }
    return results;
  }

  Refs load_strided() {
    const uint32_t most_shuffles = lanes_.level == base::CpuLevel::v4 ? 12 : 3;
    const bool is_dense = shape_.stride % element_bytes_ == 0 && shape_.stride >= size_bytes() &&
                          count_ * (shape_.stride / element_bytes_ - 1) <= most_shuffles;
    if (!is_dense) return load_from([&](uint32_t lane) { return pointer_in(lane); });
    prefetch_ahead();
    const uint32_t length = std::min(shape_.group, base::lane_count);
    return join(length, [&](uint32_t lane) { return load_densely(lane, length); });
  }

  Refs gather_in_hardware(Ref offsets) {
    constexpr uint32_t middle = 1U << 31;  // The instruction's offsets are signed.
    Ref moved = lanes_.binary(LLVMXor, offsets, Code::like(offsets, middle));
    Ref inside = is_in_bounds(offsets);
    Refs results;
    for (uint32_t index = 0; index < count_; ++index)
      results.push_back(
          hardware_gather(lanes_, element_, component(lanes_.at(region(), size_t{middle}), index), moved, 1, inside));
    return results;
  }

  // Little code matters more than speed.
  Refs load_rarely() {
    Ref own = offsets();
    if (can_gather(lanes_, element_)) return gather_in_hardware(own);
    const Lanes::Spilled addresses = spill_addresses(own, is_in_bounds(own), zeros());
    lanes_.for_each_lane(LLVMConstAllOnes(lanes_.integer_type(lanes_.width)), [&](Ref lane) {
      const Refs loaded = components_at(pointer_from(addresses, lane));
      for (uint32_t index = 0; index < count_; ++index)
        lanes_.store(loaded[index], lanes_.element(lanes_.scratch(index), element_, lane));
    });
    Refs results;
    for (uint32_t index = 0; index < count_; ++index)
      results.push_back(lanes_.load(LLVMVectorType(element_, lanes_.width), lanes_.scratch(index), 64));
    return results;
  }

  // Offsets take half the work of addresses. A lane that is out of bounds reads the region's start, if it has one.
  Refs load_scattered_in_region(Ref own) {
    Ref inside = is_in_bounds(own);
    Ref start = lanes_.select(is_below(lanes_.word(0), lanes_.value(limit_)), region(), zeros());
    const Lanes::Spilled places = lanes_.spill(lanes_.select(inside, own, Code::zero_like(own)), 5);
    Refs results =
        load_from([&](uint32_t lane) { return lanes_.at(start, lanes_.lane_of(places, lanes_.word(lane))); });
    for (Ref& result : results) result = lanes_.select(inside, result, Code::zero_like(result));
    return results;
  }

  Refs load_scattered(Ref own) {
    if (count_ == 1 && lanes_.is_uniform(base_) && prefers_hardware_gather(lanes_, element_))
      return gather_in_hardware(own);
    if (has_one_region()) return load_scattered_in_region(own);
    const Lanes::Spilled addresses = spill_addresses(own, is_in_bounds(own), zeros());
    return load_from([&](uint32_t lane) { return pointer_from(addresses, lanes_.word(lane)); });
  }

  // Offsets that cannot be told apart when compiling often lie close together: clamped coordinates, a partner's index.
  // Where those of each eight lanes lie within one vector, a load and a permutation of its words serve them.
  Refs load_nearby_or_scattered(Ref own) {
    constexpr uint32_t run = 8;
    TypeRef word = lanes_.integer_type(32);
    const uint32_t window_words = lanes_.level == base::CpuLevel::v4 ? 2 * run : run;
    const uint32_t last_bytes = window_words * sizeof(uint32_t) - element_bytes_;
    Ref lead_bytes = lanes_.word((window_words - run) / 2 * sizeof(uint32_t));
    Refs starts;
    Refs spread;
    Ref fits = lanes_.constant(ir::Type::boolean, 1);
    for (uint32_t lane = 0; lane < lanes_.width; lane += run) {
      Ref start = starts.emplace_back(lanes_.intrinsic("llvm.usub.sat", {lanes_.extract(own, lane), lead_bytes}));
      spread.push_back(lanes_.splat(start, run));
      fits = lanes_.bit_and(fits, reaches(start, last_bytes));
    }
    Ref distances = lanes_.binary(LLVMSub, own, lanes_.concatenate(spread));
    fits = lanes_.bit_and(fits, lanes_.all_are_zero(lanes_.bit_and(distances, Code::like(own, ~last_bytes))));
    const auto permute_windows = [&] {
      Refs windows;
      for (Ref start : starts)
        windows.push_back(lanes_.load(LLVMVectorType(word, window_words), lanes_.at(region(), start)));
      Ref words = permute_each_eight(lanes_, windows, lanes_.binary(LLVMLShr, distances, Code::like(own, 2)));
      if (element_bytes_ == sizeof(uint32_t)) return Refs{lanes_.cast(LLVMBitCast, words, element_)};
      Ref shift = lanes_.binary(LLVMShl, lanes_.bit_and(distances, Code::like(own, 3)), Code::like(own, 3));
      return Refs{lanes_.resize(lanes_.binary(LLVMLShr, words, shift), 8 * element_bytes_)};
    };
    return lanes_.choose(fits, permute_windows, [&] { return load_scattered(own); }, Odds::unknown);
  }

  Refs load_irregular() {
    Ref own = offsets();
    if (!has_one_region() || !lanes_.may_spend_code()) return load_scattered(own);
    if (count_ == 1 && element_bytes_ <= sizeof(uint32_t) && can_permute_words(lanes_, lanes_.integer_type(32)))
      return load_nearby_or_scattered(own);
    // An index that is flat, or that comes from a tile's list, is the same in all lanes of most calls.
    Ref first = lanes_.extract(own, 0);
    return lanes_.choose(
        lanes_.all_are_zero(lanes_.binary(LLVMXor, own, lanes_.splat(first, lanes_.width))),
        [&] { return splat(load_checked(first), lanes_.width); }, [&] { return load_scattered(own); }, Odds::unknown);
  }
};

}  // namespace

void emit_load(Lanes& lanes, const Node& node) { lanes.parts(&node) = Load(lanes, node, node.type).run(); }

}  // namespace tuff::spirv_jit::emit
