#include "raster/stages/amplifier.h"

#include <cstring>

#include "raster/stages/stored_results.h"

namespace tuff::raster {
namespace {

constexpr uint32_t records_budget_bytes = 32U << 20;
constexpr uint32_t most_bytes_at_once = 4U << 20;

uint32_t total_groups(const base::MeshGroupCount& count) {
  const uint64_t total = uint64_t{count[0]} * count[1] * count[2];
  return std::ranges::max(count) <= max_mesh_groups_per_axis && total <= max_mesh_groups ? static_cast<uint32_t>(total)
                                                                                         : 0;
}

}  // namespace

// Records live until the batches that use them have run.
uint32_t Amplifier::reserve(uint32_t size_bytes) {
  if (records_.data() == nullptr) {
    records_ = base::Pages(records_budget_bytes + base::readable_slack_bytes);
    builder_.segment().stage_results = records_.data();
  }
  if (used_bytes_ + size_bytes > records_budget_bytes) builder_.consumer().take_segment();
  if (builder_.segment().pieces.empty()) {
    builder_.consumer().wait_for_batches();
    used_bytes_ = 0;
  }
  return std::exchange(used_bytes_, used_bytes_ + base::align_up(size_bytes, 64));
}

// `describe(record, offset)` gives the strip that a record leads to.
template <class Describe>
void Amplifier::run_ahead(StripWalk walk, uint32_t record_bytes, uint32_t records_per_piece, const Describe& describe) {
  while (!walk.is_done() && builder_.segment().tables->cancelled.load(std::memory_order_relaxed) == 0) {
    work_.clear();
    uint32_t size_bytes = 0;
    while (!walk.is_done() && size_bytes < most_bytes_at_once) {
      const Piece& piece = work_.emplace_back(Work{walk.take(records_per_piece), size_bytes}).piece;
      size_bytes += piece.primitive_count * piece.instance_count * record_bytes;
    }

    const uint32_t first = reserve(size_bytes);
    run_(builder_.planned(), work_, records_.data() + first);

    results_.clear();
    for (uint32_t offset = first; offset < first + size_bytes; offset += record_bytes) {
      const Strip strip = describe(records_.data() + offset, offset);
      if (strip.primitive_count != 0) results_.push_back(strip);
    }
    builder_.add(results_, 1);
  }
}

void Amplifier::add_patches(std::span<const Strip> strips, uint32_t instance_count) {
  constexpr uint32_t patches_per_piece = max_batch_primitives / base::max_patch_vertices;
  const StageLinks& links = builder_.planned().linkage->stages;
  if (links.patch_vertices == 0) return;
  run_ahead({strips, instance_count}, stored_patch_bytes(links), patches_per_piece,
            [](const std::byte* record, uint32_t offset) {
              const auto& patch = *reinterpret_cast<const StoredPatch*>(record);
              return Strip{offset, patch.primitive_count, patch.id};
            });
}

void Amplifier::add_mesh_tasks(const Draw& draw) {
  constexpr uint32_t tasks_per_piece = 8;
  const uint32_t record_bytes = stored_task_bytes(draw.programs);
  Strip groups = {0, total_groups(draw.group_count), 0};
  if (groups.primitive_count == 0) return;
  if (draw.programs.task != nullptr) {
    run_ahead({{&groups, 1}, 1}, record_bytes, tasks_per_piece, [](const std::byte* record, uint32_t offset) {
      return Strip{offset, total_groups(reinterpret_cast<const StoredTask*>(record)->group_count), 0};
    });
    return;
  }
  groups.first_position = reserve(record_bytes);
  std::byte* record = records_.data() + groups.first_position;
  std::memset(record, 0, record_bytes);
  reinterpret_cast<StoredTask*>(record)->group_count = draw.group_count;
  builder_.add({&groups, 1}, 1);
}

}  // namespace tuff::raster
