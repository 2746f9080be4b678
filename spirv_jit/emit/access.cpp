#include "spirv_jit/emit/access.h"

#include <bit>

namespace tuff::spirv_jit::emit {

Access::Access(Lanes& lanes, const Node& node, ir::Type type)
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
  if (!has_one_region() || shape_.group < Lanes::smallest_group || shape_.stride > longest_stride) shape_ = {1, 0};
}

Ref Access::is_below(Ref offset, Ref limit) {
  return is_proven_ ? LLVMConstAllOnes(Code::shaped_like(offset, lanes_.integer_type(1)))
                    : lanes_.compare(LLVMIntULT, offset, limit);
}

Ref Access::offsets() {
  if (!is_regular()) return lanes_.vector(offset_);
  Refs leaders;
  for (uint32_t lane = 0; lane < lanes_.width; lane += shape_.group)
    leaders.push_back(lanes_.splat(lanes_.in_lane(offset_, lane), shape_.group));
  return lanes_.add(lanes_.concatenate(leaders),
                    lanes_.words(lanes_.width, [&](uint32_t lane) { return lane % shape_.group * shape_.stride; }));
}

Ref Access::reaches(Ref first, uint32_t span_bytes) {
  Ref limit = lanes_.resize(lanes_.value(limit_), 64);
  return lanes_.compare(LLVMIntULT, lanes_.add(lanes_.resize(first, 64), Code::like(limit, span_bytes)), limit);
}

Lanes::Spilled Access::spill_addresses(Ref offsets, Ref chosen, Ref elsewhere) {
  constexpr uint32_t place = 5;
  Ref others = lanes_.splat(lanes_.cast(LLVMPtrToInt, elsewhere, lanes_.integer_type(64)), lanes_.width);
  return lanes_.spill(lanes_.select(chosen, lanes_.add(lanes_.vector(base_), lanes_.resize(offsets, 64)), others),
                      place);
}

void Access::for_each_address(const std::function<Ref(Ref)>& pointer_of,
                              const std::function<void(uint32_t, Ref)>& visit) {
  constexpr uint32_t ahead = 8;
  for (uint32_t first = 0; first < lanes_.width; first += ahead) {
    std::array<Ref, ahead> pointers{};
    for (uint32_t index = 0; index < ahead; ++index) pointers[index] = pointer_of(lanes_.word(first + index));
    for (uint32_t index = 0; index < ahead; ++index) visit(first + index, pointers[index]);
  }
}

Ref Access::all_in_bounds() {
  Ref all = lanes_.constant(ir::Type::boolean, 1);
  for (uint32_t lane = 0; lane < lanes_.width && !is_proven_; lane += shape_.group)
    all = lanes_.bit_and(all, reaches(lanes_.in_lane(offset_, lane), (shape_.group - 1) * shape_.stride));
  return all;
}

Ref Access::pointer_in(uint32_t lane) {
  const uint32_t within = lane % shape_.group;
  // A constant that the offset cannot wrap with goes into the address, so that neighbours share their register.
  const bool ends_in_constant = lanes_.ranges.cannot_wrap[offset_->id] && offset_->operands[1]->is_constant();
  const Node* varying_part = ends_in_constant ? offset_->operands[0] : offset_;
  const uint64_t constant = varying_part != offset_ ? offset_->operands[1]->immediate : 0;
  return lanes_.at(lanes_.at(region(), lanes_.in_lane(varying_part, lane - within)),
                   constant + size_t{within} * shape_.stride);
}

// A dispatch of rows walks its buffers in order, but each workgroup in fits and starts, which the CPU does not foresee.
void Access::prefetch_ahead() {
  constexpr size_t ahead_bytes = 4096;
  constexpr uint32_t line_bytes = 64;
  const base::ShaderInfo& info = lanes_.info;
  const bool is_row = info.stage == base::Stage::compute && info.workgroup_size[0] == info.workgroup_invocations();
  if (!is_row || is_shared_ || shape_.group != lanes_.width) return;
  // LLVM's operands for a read, into every cache, of data.
  for (uint32_t offset = 0; offset < lanes_.width * shape_.stride; offset += line_bytes)
    lanes_.intrinsic("llvm.prefetch",
                     {lanes_.at(pointer_in(0), ahead_bytes + offset), lanes_.word(0), lanes_.word(3), lanes_.word(1)});
}

}  // namespace tuff::spirv_jit::emit
