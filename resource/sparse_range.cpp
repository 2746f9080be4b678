#include "resource/sparse_range.h"

#include <algorithm>
#include <cinttypes>
#include <stdexcept>

#include "base/diagnostics/log.h"
#include "base/values/integer_math.h"

namespace tuff::resource {
namespace {

std::atomic<uint64_t> taken_mappings = 0;

// One sink is shown again and again. A smaller one would cost more mappings, and a larger one more memory if written.
uint64_t sink_bytes_for(uint64_t size_bytes) {
  constexpr uint64_t least_bytes = 32 << 20;
  constexpr uint64_t most_repeats = 512;
  const uint64_t share_bytes = base::align_up(size_bytes / most_repeats, base::sparse_block_bytes);
  return std::min(size_bytes, std::max(least_bytes, share_bytes));
}

}  // namespace

base::Result<MappingShare> MappingShare::take(uint64_t count, bool only_unbinds) {
  // The rest are the host's. Past this many, the system's own tables get slow and large.
  static const uint64_t eighth = std::min<uint64_t>(base::most_mappings(), 1U << 18) / 8;
  const uint64_t limit = (only_unbinds ? 7 : 6) * eighth;
  MappingShare share;
  share.resize(count);
  if (count == 0 || taken_mappings <= limit) return share;
  return base::Error{
      base::ErrorKind::out_of_device_memory,
      base::format_text("%" PRIu64 " more mappings could be needed, with %" PRIu64 " of %" PRIu64 " in use", count,
                        taken_mappings - count, limit)};
}

void MappingShare::resize(uint64_t count) { taken_mappings += count - std::exchange(count_, count); }

SparseRange::SparseRange(uint64_t size_bytes, bool may_lack_blocks)
    : size_bytes_(size_bytes),
      pages_(may_lack_blocks ? 2 * size_bytes : size_bytes),
      blocks_((size_bytes >> base::sparse_block_bits) * sizeof(uint64_t)) {
  constexpr uint64_t own_mappings = 3;
  const uint64_t repeats = may_lack_blocks ? base::divide_up(size_bytes, sink_bytes_for(size_bytes)) : 0;
  base::Result<MappingShare> share = MappingShare::take(own_mappings + repeats);
  if (!share) throw std::bad_alloc();
  mappings_ = std::move(*share);
  if (!may_lack_blocks) return;
  sink_ = base::Pages::shareable(sink_bytes_for(size_bytes));
  if (!show_sink(0, size_bytes)) throw std::bad_alloc();
}

base::SparseEntry SparseRange::sparse_entry() const {
  return may_lack_blocks() ? base::SparseEntry{static_cast<int64_t>(size_bytes_), blocks()} : base::not_sparse;
}

bool SparseRange::show_sink(uint64_t offset_bytes, uint64_t size_bytes) {
  for (const uint64_t end = offset_bytes + size_bytes; offset_bytes < end;) {
    const uint64_t within = offset_bytes % sink_.size_bytes();
    const uint64_t piece_bytes = std::min(end - offset_bytes, sink_.size_bytes() - within);
    if (!pages_.show(size_bytes_ + offset_bytes, piece_bytes, sink_.data() + within)) return false;
    offset_bytes += piece_bytes;
  }
  return true;
}

// The system joins neighbouring mappings where one continues the other. These are the places, at and between the
// blocks' ends, where it cannot.
uint64_t SparseRange::count_seams(uint64_t first_block, uint64_t end_block) const {
  const uint64_t last_seam = std::min(end_block, (size_bytes_ >> base::sparse_block_bits) - 1);
  uint64_t count = 0;
  for (uint64_t block = std::max<uint64_t>(first_block, 1); block <= last_seam; ++block) {
    const uint64_t before = blocks()[block - 1];
    count += blocks()[block] != (before == 0 ? 0 : before + base::sparse_block_bytes) ? 1 : 0;
  }
  return count;
}

void SparseRange::bind(uint64_t offset_bytes, uint64_t size_bytes, std::byte* memory) {
  const std::lock_guard lock(mutex_);
  const bool is_mapped =
      memory == nullptr
          ? pages_.show_zeros(offset_bytes, size_bytes) && (!may_lack_blocks() || show_sink(offset_bytes, size_bytes))
          : pages_.show(offset_bytes, size_bytes, memory) &&
                (!may_lack_blocks() || pages_.show(size_bytes_ + offset_bytes, size_bytes, memory));
  if (!is_mapped) throw std::runtime_error("the system refused a mapping for a sparse resource");

  const uint64_t first = offset_bytes >> base::sparse_block_bits;
  const uint64_t end = first + (size_bytes >> base::sparse_block_bits);
  const uint64_t seams_before = count_seams(first, end);
  for (uint64_t block = first; block < end; ++block) {
    const uint64_t place =
        memory != nullptr ? reinterpret_cast<uintptr_t>(memory) + (block - first) * base::sparse_block_bytes : 0;
    if (blocks()[block] != place) blocks()[block] = place;  // A page of the table that stays zero costs nothing.
  }
  mappings_.resize(mappings_.count() + (count_seams(first, end) - seams_before) * (may_lack_blocks() ? 2 : 1));
}

}  // namespace tuff::resource
