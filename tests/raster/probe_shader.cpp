#include "tests/raster/probe_shader.h"

#include <bit>
#include <cmath>

#include "base/values/unaligned.h"

namespace tuff::test {
namespace {

namespace slot = base::slot;

// Which NaN an operation gives is not promised.
uint32_t bits_of(float value) { return std::isnan(value) ? 0x7FC00000U : std::bit_cast<uint32_t>(value); }
uint32_t stir(uint32_t hash, uint32_t word) { return std::rotl((hash ^ word) * 0x9E3779B1U, 13); }
float fraction_of(uint32_t hash) { return static_cast<float>(hash >> 8) * 0x1p-24F; }

}  // namespace

void run_probe_shader(base::Invocation* call) {
  const base::ShaderInfo& info = call->program->info;
  const auto arguments = base::read_unaligned<ProbeArguments>(call->bindings->push_constants.data());
  const auto input = [&](uint32_t index, uint32_t lane) {
    return std::bit_cast<float>(call->inputs[index].lane[lane]);
  };
  std::array<uint32_t, base::lane_count> hashes{};
  for (uint32_t index = 0; index < slot::count; ++index) {
    if (info.inputs[index] == base::SlotUse::unused) continue;
    for (uint32_t lane = 0; lane < base::lane_count; ++lane)
      hashes[lane] = stir(hashes[lane], bits_of(input(index, lane)));
  }

  for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
    if ((call->live_lanes >> lane & 1U) == 0) continue;
    uint32_t hash = hashes[lane];
    if (info.needs_quads) hash = stir(stir(hash, hashes[lane ^ 1U]), hashes[lane ^ 2U]);
    if (info.reads_attachments) {
      const auto x = static_cast<uint32_t>(input(slot::position, lane));
      const auto y = static_cast<uint32_t>(input(slot::position + 1, lane));
      hash = stir(hash, static_cast<uint32_t>(*arguments.attachment.element(x, y, 0)));
    }
    if (info.has_side_effects) *arguments.side_effects += hash;
    if (info.discards && hash % 3 == 0) call->live_lanes &= ~(1U << lane);

    // Three components are the varying itself, which may be a special value.
    for (uint32_t index = 0; index < slot::second_source + 8; ++index) {
      if (info.outputs[index] == base::SlotUse::unused) continue;
      const bool is_hash = index % 4 == index / 4 % 3;
      call->outputs[index].lane[lane] = bits_of(is_hash ? fraction_of(stir(hash, index)) : input(index % 4, lane));
    }
    call->outputs[slot::fragment_depth].lane[lane] = bits_of(fraction_of(hash));
    call->outputs[slot::sample_mask].lane[lane] = hash | hash >> 8;
    call->outputs[slot::stencil_reference].lane[lane] = hash & 0xFFU;
  }
}

}  // namespace tuff::test
