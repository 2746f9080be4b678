#include "spirv_jit/emit/matrix_product.h"

#include <algorithm>
#include <bit>
#include <unordered_set>

#include "base/values/integer_math.h"

namespace tuff::spirv_jit::emit {
namespace {

// A piece is sixteen lanes of a matrix: part of one row, or with smaller subgroups part of a row of each one's matrix.
constexpr uint32_t piece_lanes = base::lane_count;

struct ProductOperands {
  explicit ProductOperands(const Node& node) {
    const auto shape = std::bit_cast<ir::MatrixProduct>(node.immediate);
    const size_t sum_count = size_t{shape.rows} * shape.columns / shape.subgroup_size;
    a = node.operands.first(size_t{shape.rows} * shape.depth / shape.subgroup_size);
    b = node.operands.subspan(a.size(), node.operands.size() - a.size() - sum_count);
    c = node.operands.last(sum_count);
  }

  std::span<Node* const> a, b, c;
};

class ProductKernel {
 public:
  ProductKernel(Lanes& lanes, const Node& node, Ref a, Ref b)
      : lanes_(lanes),
        shape_(std::bit_cast<ir::MatrixProduct>(node.immediate)),
        element_(lanes.scalar_type(node.type)),
        has_pairs_(node.type == ir::Type::i32),
        run_(std::min<uint32_t>(shape_.subgroup_size, piece_lanes)),
        pieces_in_row_(shape_.columns / run_),
        a_(a),
        b_(b) {}

  // Each sum takes its products in order, however the sums are cut into blocks, so every CPU gives the same bits.
  void add_to(Refs& sums) {
    const uint32_t in_registers = lanes_.level == base::CpuLevel::v4 ? 16 : lanes_.level == base::CpuLevel::v2 ? 2 : 4;
    const uint32_t width = std::min(pieces_in_row_, std::max(in_registers / 4, 1U));
    const uint32_t height = in_registers / width;
    for (uint32_t column = 0; column < pieces_in_row_; column += width) {
      for (uint32_t row = 0; row < shape_.rows; row += height) {
        add_to_block(sums, row, std::min<uint32_t>(height, shape_.rows - row), column,
                     std::min(width, pieces_in_row_ - column));
      }
    }
  }

 private:
  [[nodiscard]] TypeRef piece_type() const { return LLVMVectorType(element_, piece_lanes); }

  // Each subgroup's lanes get its own element.
  Ref spread(Ref place, uint32_t element_bytes) {
    Refs runs;
    for (uint32_t lane = 0; lane < piece_lanes; lane += run_)
      runs.push_back(lanes_.splat(lanes_.load(element_, lanes_.at(place, size_t{lane} * element_bytes)), run_));
    return lanes_.concatenate(runs);
  }

  // LLVM knows this as the CPU's instruction for dot products of pairs.
  Ref dot_of_pairs(Ref a, Ref b) {
    const auto halves = [&](Ref words) {
      return lanes_.cast(LLVMSExt, lanes_.reinterpret(words, LLVMVectorType(lanes_.integer_type(16), 2 * piece_lanes)),
                         element_);
    };
    Ref products = lanes_.binary(LLVMMul, halves(a), halves(b));
    const auto every_other = [&](uint32_t first) {
      return lanes_.shuffle(products, nullptr, piece_lanes, [&](uint32_t lane) { return 2 * lane + first; });
    };
    return lanes_.add(every_other(0), every_other(1));
  }

  Ref multiply_add(Ref a, Ref b, Ref sum) {
    if (has_pairs_) return lanes_.add(sum, dot_of_pairs(a, b));
    if (lanes_.function.machine.has_fma) return lanes_.intrinsic("llvm.fma", {a, b, sum});
    return lanes_.binary(LLVMFAdd, sum, lanes_.binary(LLVMFMul, a, b));
  }

  void add_to_block(Refs& sums, uint32_t first_row, uint32_t height, uint32_t first_column, uint32_t width) {
    const auto sum_at = [&](uint32_t index) -> Ref& {
      return sums[(first_row + index / width) * pieces_in_row_ + first_column + index % width];
    };
    Refs running;
    for (uint32_t index = 0; index < height * width; ++index)
      lanes_.set(running.emplace_back(lanes_.variable(piece_type())), sum_at(index));
    const uint32_t step = has_pairs_ ? 2 : 1;
    const uint32_t a_bytes = sizeof(uint32_t) / step;
    const auto number = [&](uint64_t value) { return lanes_.constant(ir::Type::i64, value); };
    const auto times = [&](Ref value, uint64_t factor) { return lanes_.binary(LLVMMul, value, number(factor)); };
    Ref counter = lanes_.variable(lanes_.integer_type(64));
    lanes_.set(counter, number(0));
    lanes_.repeat([&] {
      Ref k = lanes_.get(counter);
      // The other subgroups' elements lie between one run of a row and the next.
      Ref skipped = times(lanes_.bit_and(k, number(~uint64_t{run_ - 1})), piece_lanes / run_ - 1);
      Ref a_column = lanes_.at(a_, times(run_ == piece_lanes ? k : lanes_.add(k, skipped), a_bytes));
      Ref b_row = lanes_.at(b_, times(k, pieces_in_row_ * sizeof(base::LaneWords) / step));
      Refs b;
      for (uint32_t column = first_column; column < first_column + width; ++column)
        b.push_back(lanes_.load(piece_type(), lanes_.at(b_row, column * sizeof(base::LaneWords)), 64));
      for (uint32_t row = 0; row < height; ++row) {
        const size_t row_bytes = size_t{first_row + row} * shape_.depth * (piece_lanes / run_) * a_bytes;
        Ref a = spread(lanes_.at(a_column, row_bytes), a_bytes);
        for (uint32_t column = 0; column < width; ++column) {
          Ref sum = running[row * width + column];
          lanes_.set(sum, multiply_add(a, b[column], lanes_.get(sum)));
        }
      }
      lanes_.set(counter, lanes_.add(k, number(step)));
      return lanes_.compare(LLVMIntNE, lanes_.get(counter), number(shape_.depth));
    });
    for (uint32_t index = 0; index < height * width; ++index) sum_at(index) = lanes_.get(running[index]);
  }

  Lanes& lanes_;
  ir::MatrixProduct shape_;
  TypeRef element_;
  bool has_pairs_;
  uint32_t run_;  // The lanes of a piece that belong to one matrix.
  uint32_t pieces_in_row_;
  Ref a_, b_;
};

// Another call of the workgroup, or another product, may use the factors' memory meanwhile.
bool ends_sharing(const Node& node) {
  using enum ir::Op;
  return node.op == scope || node.op == barrier || node.op == call || node.op == image_read;
}

}  // namespace

MatrixProducts::MatrixProducts(Lanes& lanes) : lanes_(lanes) {
  const auto is_product = [](const Node& node) { return node.op == ir::Op::matrix_product; };
  if (std::ranges::none_of(lanes.function.nodes, is_product)) return;
  plan(lanes.function.root());
  memory_ = lanes.stack_memory(memory_bytes_);
}

void MatrixProducts::plan(const ir::Scope& scope) {
  constexpr size_t most_shared_bytes = 24 << 10;  // They should stay in the first cache.
  std::vector<Factor*> shared;
  std::unordered_set<const Node*> defined;
  size_t used_bytes = 0;
  const auto factor_for = [&](std::span<Node* const> scalars) {
    const auto known =
        std::ranges::find_if(shared, [&](const Factor* other) { return std::ranges::equal(other->scalars, scalars); });
    if (known != shared.end()) return *known;
    Factor* factor = &factors_.emplace_back(Factor{scalars, used_bytes, std::vector<bool>(scalars.size())});
    used_bytes +=
        base::align_up(scalars.size() * lanes_.width * ir::bit_width(scalars[0]->type) / 8, sizeof(base::LaneWords));
    memory_bytes_ = std::max(memory_bytes_, used_bytes);
    for (size_t index = 0; index < scalars.size(); ++index) {
      if (defined.contains(scalars[index])) places_of_[scalars[index]].emplace_back(factor, index);
    }
    return shared.emplace_back(factor);
  };
  for (const Node* node : scope.body) {
    if (node->op == ir::Op::matrix_product) {
      const ProductOperands operands(*node);
      factors_of_[node] = {factor_for(operands.a), factor_for(operands.b)};
    } else if (node->op == ir::Op::scope) {
      plan(*node->target);
    } else if (!lanes_.is_uniform(node)) {
      defined.insert(node);  // A uniform one may be made ahead, once for all calls.
    }
    if (!ends_sharing(*node) && used_bytes < most_shared_bytes) continue;
    shared.clear();
    defined.clear();
    used_bytes = 0;
  }
}

void MatrixProducts::store(Factor& factor, size_t index) {
  const Node* scalar = factor.scalars[index];
  const uint32_t size_bytes = lanes_.width * ir::bit_width(scalar->type) / 8;
  lanes_.store(lanes_.vector(scalar), lanes_.at(memory_, factor.offset_bytes + index * size_bytes),
               std::min(size_bytes, 64U));
  factor.is_stored[index] = true;
}

Ref MatrixProducts::stored(Factor& factor) {
  for (size_t index = 0; index < factor.scalars.size(); ++index) {
    if (!factor.is_stored[index]) store(factor, index);
  }
  return lanes_.at(memory_, factor.offset_bytes);
}

void MatrixProducts::note_defined(const Node& node) {
  const auto places = places_of_.find(&node);
  if (places == places_of_.end()) return;
  for (const auto& [factor, index] : places->second) store(*factor, index);
}

void MatrixProducts::emit(const Node& product) {
  const auto [a, b] = factors_of_.at(&product);
  Ref a_memory = stored(*a);
  Ref b_memory = stored(*b);
  Refs sums;
  for (const Node* scalar : ProductOperands(product).c) {
    for (uint32_t lane = 0; lane < lanes_.width; lane += piece_lanes)
      sums.push_back(lanes_.slice(lanes_.vector(scalar), lane, piece_lanes));
  }
  ProductKernel(lanes_, product, a_memory, b_memory).add_to(sums);
  const uint32_t pieces_in_scalar = lanes_.width / piece_lanes;
  for (auto first = sums.begin(); first != sums.end(); first += pieces_in_scalar)
    lanes_.parts(&product).push_back(lanes_.concatenate({first, first + pieces_in_scalar}));
}

}  // namespace tuff::spirv_jit::emit
