// What packets and single rays share: opening structures, and bringing rays into them.
#include "ray/kernels/traversal.h"

#include "ray/kernels/table.h"
#include "ray/registry.h"

namespace tuff::ray::TUFF_CPU_LEVEL {
namespace {

TUFF_INLINE std::array<F32x16, 3> load_vector(const std::array<base::LaneWords, 3>& rows) {
  return {load_floats(rows[0]), load_floats(rows[1]), load_floats(rows[2])};
}

// Zero times anything else is a NaN.
TUFF_INLINE uint32_t finite_lanes(const std::array<F32x16, 3>& vector) {
  return to_bits(fma(vector[0], 0.0F, fma(vector[1], 0.0F, vector[2] * 0.0F)) == 0.0F);
}

TUFF_INLINE std::array<F32x16, 3> transform(const base::Transform& matrix, const std::array<F32x16, 3>& vector,
                                            bool is_point) {
  std::array<F32x16, 3> result;
  TUFF_UNROLL for (uint32_t line = 0; line < 3; ++line) {
    const F32x16 first = is_point ? fma(matrix[line][0], vector[0], matrix[line][3]) : matrix[line][0] * vector[0];
    result[line] = fma(matrix[line][2], vector[2], fma(matrix[line][1], vector[1], first));
  }
  return result;
}

void proceed_with(const base::Invocation& invocation, base::RayCall& call, bool uses_packets) {
  namespace progress = base::ray_progress;
  base::RayRows& rows = call.rows;
  const U32x16 before = load_words(rows.progress);
  const Mask16 has_stopped = ((load_words(rows.flags) & base::ray_flag::terminate_on_first_hit) != 0U) &
                             (load_words(rows.committed.kind) != 0U);
  const uint32_t fresh = to_bits(before == progress::fresh);
  uint32_t left = call.lanes & (fresh | to_bits((before == progress::at_candidate) & ~has_stopped));
  store_where(rows.progress, to_mask(call.lanes), U32x16(progress::ended));
  while (left != 0) {
    const uint32_t low = rows.structure[0].lane[std::countr_zero(left)];
    const uint32_t high = rows.structure[1].lane[std::countr_zero(left)];
    const uint32_t lanes =
        left & to_bits((load_words(rows.structure[0]) == low) & (load_words(rows.structure[1]) == high));
    left &= ~lanes;
    // A null structure is an empty one.
    if ((low | high) == 0) continue;
    Traversal traversal(invocation, call, uses_packets);
    traversal.run(uint64_t{high} << 32 | low, lanes & fresh, lanes & ~fresh);
  }
}

}  // namespace

extern const KernelTable kernel_table;
const KernelTable kernel_table = {
    [](const base::Invocation* invocation, base::RayCall* call) { proceed_with(*invocation, *call, true); },
    [](const base::Invocation* invocation, base::RayCall* call) { proceed_with(*invocation, *call, false); },
};

bool Traversal::open(uint64_t address, Level level, uint32_t lanes, Tree& tree) {
  const base::DeviceTables& tables = *invocation_.tables;
  Fault fault = open_tree(base::resolve_address(tables.addresses, address), tree);
  if (fault == Fault::none && (tree.contents == Contents::instances) != (level == top))
    fault = level == top ? Fault::not_top_level : Fault::not_bottom_level;
  if (fault != Fault::none) {
    report_fault(invocation_, call_, std::countr_zero(lanes), fault, address);
    return false;
  }
  const auto* live = static_cast<const Registry*>(tables.live_structures);
  if (live != nullptr && !live->is_live(address))
    report_fault(invocation_, call_, std::countr_zero(lanes), Fault::destroyed, address);
  return tree.root != no_link;
}

void Traversal::give_up(uint32_t lanes, Level level, const InstanceFacts& instance) {
  report_fault(invocation_, call_, std::countr_zero(lanes), Fault::damaged,
               level == top ? top_address_ : instance.structure);
  alive_ &= ~lanes;
}

// Gives the lanes that can hit anything.
uint32_t Traversal::aim(Level level, uint32_t lanes, const std::array<F32x16, 3>& origin,
                        const std::array<F32x16, 3>& direction) {
  Frames& frames = frames_[level];
  const Mask16 chosen = to_mask(lanes);
  const auto set = [&](auto& row, const auto& value) { row = select(chosen, value, row); };
  const std::array size = {abs(direction[0]), abs(direction[1]), abs(direction[2])};
  const F32x16 longest = max(max(size[0], size[1]), size[2]);
  // A component below this moves the ray by less than any margin of a box, so it need not have an infinite inverse.
  const F32x16 shortest = max(longest * 0x1p-60F, 0x1p-100F);
  std::array<F32x16, 3> reach;
  U32x16 octant = 0U;
  TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
    const U32x16 sign = as<uint32_t>(direction[axis]) & 0x8000'0000U;
    const F32x16 inverse = 1.0F / as<float>(as<uint32_t>(max(size[axis], shortest)) | sign);
    reach[axis] = origin[axis] * inverse;
    const F32x16 lean = abs(reach[axis]) * 0x1p-22F;
    set(frames.origin[axis], origin[axis]);
    set(frames.inverse[axis], inverse);
    set(frames.near_offset[axis], -reach[axis] - lean);
    set(frames.far_offset[axis], lean - reach[axis]);
    octant |= sign >> (31 - axis);
  }
  set(frames.octant, octant);

  if (level == bottom) {
    const Mask16 is_x = size[0] == longest;
    const Mask16 is_y = size[1] == longest;
    const auto turned = [&](const std::array<F32x16, 3>& vector, uint32_t axis) {
      return select(is_x, vector[(axis + 1) % 3], select(is_y, vector[(axis + 2) % 3], vector[axis]));
    };
    const F32x16 direction_z = turned(direction, 2);
    TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) set(frames.sheared.origin[axis], turned(origin, axis));
    TUFF_UNROLL for (uint32_t axis = 0; axis < 2; ++axis)
        set(frames.sheared.shear[axis], -turned(direction, axis) / direction_z);
    set(frames.direction_z, direction_z);
    set(frames.z_axis, select(is_x, U32x16(0U), select(is_y, U32x16(1U), 2U)));
  }
  return lanes & finite_lanes(reach) & finite_lanes(direction) & to_bits(longest > 0.0F);
}

// Gives the lanes that go in, whose frames of the bottom level are then set.
uint32_t Traversal::enter_instance(Link leaf, uint32_t lanes, InstanceFacts& instance, Tree& tree) {
  if (index_of(leaf) >= top_tree_.primitive_count) {
    give_up(lanes, top, instance);
    return 0;
  }
  // The one place where a traversal can go on for longer than its structures are large.
  if (invocation_.tables->cancelled.load(std::memory_order_relaxed) != 0) alive_ = lanes = 0;
  const base::InstanceRecord& record = top_tree_.instance(index_of(leaf));
  instance = {index_of(leaf), record.custom_index_and_mask, record.record_offset_and_flags, record.structure};
  lanes &= to_bits((load_words(rows_.cull_mask) & instance.custom_index_and_mask >> 24) != 0U);
  if (lanes == 0 || instance.structure == 0) return 0;
  if (instance.structure != opened_address_) {
    opened_address_ = open(instance.structure, bottom, lanes, opened_tree_) ? instance.structure : 0;
    if (opened_address_ == 0) return 0;
  }
  tree = opened_tree_;
  const uint32_t skips = tree.contents == Contents::boxes ? base::ray_flag::skip_boxes : base::ray_flag::skip_triangles;
  lanes &= to_bits((load_words(rows_.flags) & (skips | skips << base::ray_flag::pipeline_shift)) == 0U);
  return aim(bottom, lanes, transform(record.world_to_object, load_vector(rows_.origin), true),
             transform(record.world_to_object, load_vector(rows_.direction), false));
}

void Traversal::run(uint64_t address, uint32_t fresh_lanes, uint32_t resumed_lanes) {
  const uint32_t lanes = fresh_lanes | resumed_lanes;
  top_address_ = address;
  if (!open(address, top, lanes, top_tree_)) return;
  const F32x16 t_min = load_floats(rows_.t_min);
  const F32x16 t_max = load_floats(rows_.committed.t);
  frames_ = {};
  alive_ = aim(top, lanes, load_vector(rows_.origin), load_vector(rows_.direction)) & at_most(t_min, t_max);
  if (alive_ != lanes) {
    const uint32_t sound = finite_lanes(load_vector(rows_.origin)) & finite_lanes(load_vector(rows_.direction)) &
                           to_bits((t_min <= t_max) | (t_min > t_max));
    if ((lanes & ~sound) != 0) report_fault(invocation_, call_, std::countr_zero(lanes & ~sound), Fault::not_finite);
  }

  constexpr int least_packet_lanes = 6;
  uint32_t left = fresh_lanes & alive_;
  while (uses_packets_ && std::popcount(left) >= least_packet_lanes) {
    const uint32_t alike = lanes_like_first(top, left);
    if (std::popcount(alike) < least_packet_lanes) break;
    run_packet(alike);
    left &= ~alike;
  }
  start_singly(left);
  resume(resumed_lanes & alive_);
  run_singly();
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL
