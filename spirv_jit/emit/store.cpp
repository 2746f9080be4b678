// Stores to buffers and workgroup memory. Where lanes store to one place, the highest wins.
#include <algorithm>
#include <bit>

#include "spirv_jit/emit/access.h"

namespace tuff::spirv_jit::emit {
namespace {

class Store : public Access {
 public:
  Store(Lanes& lanes, const Node& node)
      : Access(lanes, node, node.operands[3]->type),
        values_(node.operands.subspan(3)),
        writers_(lanes.writing_bits()) {}

  void run() {
    if (shape_ == analyse::Shape{lanes_.width, 0}) return store_once();
    if (!is_regular()) return store_irregular();
    if (shape_.stride < size_bytes()) return store_lane_by_lane(offsets());
    const auto rarely = [&] { store_lane_by_lane(offsets()); };
    if (count_ == 1 && shape_.stride == element_bytes_ && can_store_some())
      return lanes_.when(
          all_in_bounds(),
          [&] {
            prefetch_ahead();
            store_neighbours(shape_.group, [&](uint32_t lane) { return pointer_in(lane); });
          },
          rarely, Odds::likely);
    lanes_.when(lanes_.bit_and(all_write(), all_in_bounds()), [&] { store_strided(); }, rarely, Odds::likely);
  }

 private:
  Ref all_write() { return lanes_.compare(LLVMIntEQ, writers_, LLVMConstAllOnes(LLVMTypeOf(writers_))); }

  [[nodiscard]] bool has_masked_store() const {
    return lanes_.level == base::CpuLevel::v4 || (lanes_.level == base::CpuLevel::v3 && element_bytes_ >= 4);
  }
  // No other thread sees workgroup memory, so there the lanes that are off may write back what it holds.
  [[nodiscard]] bool can_store_some() const {
    return has_masked_store() || (is_shared_ && shape_.group == lanes_.width);
  }

  void store_once() {
    lanes_.when(lanes_.bit_and(lanes_.is_nonzero(writers_), all_in_bounds()), [&] {
      Ref last = lanes_.binary(
          LLVMXor, lanes_.intrinsic("llvm.ctlz", {lanes_.resize(writers_, 64), lanes_.constant(ir::Type::boolean, 1)}),
          lanes_.constant(ir::Type::i64, 63));
      for (uint32_t index = 0; index < count_; ++index)
        lanes_.store(lanes_.lane_of(lanes_.spill(lanes_.value(values_[index]), 0), last),
                     component(pointer_in(0), index));
    });
  }

  // One element each, next to each other within runs of lanes.
  void store_neighbours(uint32_t run, const std::function<Ref(uint32_t)>& pointer_of) {
    Ref values = lanes_.vector(values_[0]);
    const auto store_all = [&] {
      for (uint32_t lane = 0; lane < lanes_.width; lane += run)
        lanes_.store(lanes_.slice(values, lane, run), pointer_of(lane));
    };
    const auto store_some = [&] {
      Ref chosen = lanes_.writing_condition();
      if (is_shared_ && run == lanes_.width && lanes_.level != base::CpuLevel::v4) {
        lanes_.store(lanes_.select(chosen, values, lanes_.load(LLVMTypeOf(values), pointer_of(0))), pointer_of(0));
        return;
      }
      for (uint32_t lane = 0; lane < lanes_.width; lane += run)
        lanes_.masked_store(lanes_.slice(values, lane, run), pointer_of(lane), lanes_.slice(chosen, lane, run));
    };
    // A masked store is slow on many CPUs, unless they have mask registers and it hits the cache.
    const bool is_mask_free = lanes_.level == base::CpuLevel::v4 && is_shared_ && LLVMIsConstant(writers_) == 0;
    is_mask_free ? store_some() : lanes_.when(all_write(), store_all, store_some);
  }

  // For each four lanes, row r holds the components of lane r.
  Refs rows_of_components() {
    Refs vectors;
    for (const Node* value : values_) vectors.push_back(lanes_.vector(value));
    vectors.resize(4, LLVMGetPoison(LLVMTypeOf(vectors[0])));
    return transpose_quads(lanes_, vectors);
  }

  // Gives what stores one lane's components.
  std::function<void(uint32_t, Ref)> lane_writer() {
    if (count_ == 1) {
      return [this, values = lanes_.spill(lanes_.value(values_[0]), 0)](uint32_t lane, Ref pointer) {
        lanes_.store(lanes_.lane_of(values, lanes_.word(lane)), pointer);
      };
    }
    return [this, rows = rows_of_components()](uint32_t lane, Ref pointer) {
      lanes_.store(lanes_.slice(rows[lane % 4], lane / 4 * 4, count_), pointer);
    };
  }

  void store_strided() {
    const bool interleaves = shape_.stride == size_bytes() && (count_ <= 2 || lanes_.level == base::CpuLevel::v4);
    if (!interleaves) {
      const auto write = lane_writer();
      for (uint32_t lane = 0; lane < lanes_.width; ++lane) write(lane, pointer_in(lane));
      return;
    }
    prefetch_ahead();
    const uint32_t run = std::min(shape_.group, base::lane_count);
    for (uint32_t first = 0; first < lanes_.width; first += run) {
      Refs pieces;
      for (const Node* value : values_) pieces.push_back(lanes_.slice(lanes_.vector(value), first, run));
      pieces.resize(std::bit_ceil(count_), LLVMGetPoison(LLVMTypeOf(pieces[0])));
      Ref all = lanes_.concatenate(pieces);
      for (uint32_t start = 0; start < count_ * run; start += run) {
        const auto source_of = [&](uint32_t index) {
          return (start + index) % count_ * run + (start + index) / count_;
        };
        lanes_.store(lanes_.shuffle(all, nullptr, run, source_of), component(pointer_in(first), start));
      }
    }
  }

  void store_lane_by_lane(Ref own) {
    std::vector<Lanes::Spilled> spilled;
    for (const Node* value : values_) spilled.push_back(lanes_.spill(lanes_.value(value), spilled.size()));
    const Lanes::Spilled bases = lanes_.spill(lanes_.value(base_), 4);
    const Lanes::Spilled places = lanes_.spill(own, 5);
    lanes_.for_each_lane(lanes_.bit_and(writers_, lanes_.reinterpret(is_in_bounds(own), LLVMTypeOf(writers_))),
                         [&](Ref lane) {
                           Ref pointer = lanes_.at(pointer_from(bases, lane), lanes_.lane_of(places, lane));
                           for (uint32_t index = 0; index < count_; ++index)
                             lanes_.store(lanes_.lane_of(spilled[index], lane), component(pointer, index));
                         });
  }

  // Lanes that are off store to scratch memory, so there is no branch to mispredict. That also beats the CPU's scatter
  // instruction on AMD's cores.
  void store_scattered(Ref own) {
    const Lanes::Spilled addresses =
        spill_addresses(own, lanes_.bit_and(lanes_.writing_condition(), is_in_bounds(own)), lanes_.scratch(4));
    for_each_address([&](Ref lane) { return pointer_from(addresses, lane); }, lane_writer());
  }

  void store_irregular() {
    Ref own = offsets();
    if (!lanes_.may_spend_code()) return store_lane_by_lane(own);
    if (count_ > 1 || !has_one_region() || !has_masked_store()) return store_scattered(own);
    Ref first = lanes_.extract(own, 0);
    Ref in_a_row = lanes_.add(lanes_.splat(first, lanes_.width),
                              lanes_.words(lanes_.width, [&](uint32_t lane) { return lane * element_bytes_; }));
    lanes_.when(
        lanes_.bit_and(lanes_.all_are_zero(lanes_.binary(LLVMXor, own, in_a_row)),
                       reaches(first, (lanes_.width - 1) * element_bytes_)),
        [&] { store_neighbours(lanes_.width, [&](uint32_t) { return lanes_.at(region(), first); }); },
        [&] { store_scattered(own); });
  }

  std::span<Node* const> values_;
  Ref writers_;
};

}  // namespace

void emit_store(Lanes& lanes, const Node& node) { Store(lanes, node).run(); }

}  // namespace tuff::spirv_jit::emit
