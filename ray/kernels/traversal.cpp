// The driver's side of a ray query's step: sorts the lanes of some calls into batches, and traces each.
#include "ray/kernels/packets.h"
#include "ray/kernels/planes.h"

namespace tuff::ray::TUFF_CPU_LEVEL {
namespace {

// Zero times anything else is a NaN.
TUFF_INLINE uint32_t finite_lanes(const Vector16& vector) {
  return to_bits(fma(vector[0], 0.0F, fma(vector[1], 0.0F, vector[2] * 0.0F)) == 0.0F);
}

void report_bad_rays(const Batch& batch, Rays rays) {
  for (uint32_t call = 0; call < batch.call_count; ++call) {
    const base::RayRows& rows = batch.rows(call);
    const F32x16 t_min = load_floats(rows.t_min);
    const F32x16 t_max = load_floats(rows.committed.t);
    rays &= ~rays_of(finite_lanes(load_vector(rows.origin)) & finite_lanes(load_vector(rows.direction)) &
                         to_bits((t_min <= t_max) | (t_min > t_max)),
                     call);
  }
  if (rays != 0) batch.report(rays, Fault::not_finite, 0);
}

// Only so many calls have their stacks here, because a lone one may be on a fibre.
template <uint32_t Calls>
[[gnu::noinline]] void trace(Batch& batch, Rays rays, Rays fresh, bool uses_packets) {
  union Unset {  // Nothing here needs clearing, which would cost more than many a traversal.
    Unset() {}   // NOLINT(modernize-use-equals-default)
    struct {
      std::array<SingleRay, size_t{Calls} * base::lane_count> rays;
      std::array<F32x16, size_t{Calls} * Packets::stack_room> distances;
    } of;
  } memory;
  SingleRays singles(batch, memory.of.rays.data());
  Packets packets(batch, singles, memory.of.distances.data());
  batch.alive = packets.aim(rays);
  if (batch.alive != rays) report_bad_rays(batch, rays & ~batch.alive);
  const Rays resumed = batch.alive & ~fresh;
  fresh &= batch.alive;
  singles.run(uses_packets ? packets.run(fresh) : fresh, resumed);
}

template <bool UsesPackets>
void proceed_together(const base::Invocation* invocation, base::RayCall* const* calls, uint32_t count) {
  namespace progress = base::ray_progress;
  Batch batch(*invocation, calls, count);
  Rays rays = 0;
  Rays fresh = 0;
  Rays resumed = 0;
  for (uint32_t call = 0; call < batch.call_count; ++call) {
    base::RayRows& rows = batch.rows(call);
    rays |= rays_of(calls[call]->lanes, call);
    const U32x16 before = load_words(rows.progress);
    const Mask16 has_stopped = ((load_words(rows.flags) & base::ray_flag::terminate_on_first_hit) != 0U) &
                               (load_words(rows.committed.kind) != 0U);
    fresh |= rays_of(to_bits(before == progress::fresh), call);
    resumed |= rays_of(to_bits((before == progress::at_candidate) & ~has_stopped), call);
    store_where(rows.progress, to_mask(calls[call]->lanes), U32x16(progress::ended));
  }
  for (Rays left = rays & (fresh | resumed); left != 0;) {
    const uint32_t first = std::countr_zero(left);
    const auto& address = batch.rows(first / base::lane_count).structure;
    const uint32_t low = address[0].lane[first % base::lane_count];
    const uint32_t high = address[1].lane[first % base::lane_count];
    Rays alike = 0;
    for (uint32_t call = 0; call < batch.call_count; ++call) {
      const auto& own = batch.rows(call).structure;
      alike |= left & rays_of(to_bits((load_words(own[0]) == low) & (load_words(own[1]) == high)), call);
    }
    left &= ~alike;
    // A null structure is an empty one.
    if ((low | high) != 0 && batch.open_top(uint64_t{high} << 32 | low, alike))
      (batch.call_count == 1 ? trace<1> : trace<most_calls>)(batch, alike, fresh, UsesPackets);
  }
}

template <bool UsesPackets>
void proceed(const base::Invocation* invocation, base::RayCall* first) {
  for (uint32_t left = first->later_calls << 1 | 1; left != 0;) {
    std::array<base::RayCall*, most_calls> calls;
    uint32_t count = 0;
    for (; left != 0 && count < most_calls; left &= left - 1) calls[count++] = first + std::countr_zero(left);
    proceed_together<UsesPackets>(invocation, calls.data(), count);
  }
}

}  // namespace

extern const KernelTable kernel_table;
const KernelTable kernel_table = {proceed<true>, proceed<false>, proceed_together<true>, cheapest_plane, partition};

}  // namespace tuff::ray::TUFF_CPU_LEVEL
