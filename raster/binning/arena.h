// The memory for a segment's vertex records and primitives. It is one range, so that a 32-bit offset names anything in
// it. Each worker fills chunks of its own, and only the pages really written become resident.
#pragma once

#include <atomic>
#include <cstdint>
#include <utility>
#include <vector>

#include "base/platform/pages.h"

namespace tuff::raster {

class Arena {
 public:
  // A segment's batches may reserve this much between them, and each of them at most half a chunk.
  static constexpr uint32_t budget_bytes = 256U << 20;
  static constexpr uint32_t chunk_bytes = 12U << 20;

  static constexpr size_t worker_batches_for_large_pages = 16;

  struct alignas(64) Cursor {
    uint32_t next = 0;
    uint32_t end = 0;
  };

  // Since a chunk is left only when over half of it was reserved, twice the budget is always enough.
  explicit Arena(uint32_t worker_count)
      : pages_(first_offset + 2 * size_t{budget_bytes} + size_t{worker_count} * chunk_bytes), cursors_(worker_count) {}

  [[nodiscard]] std::byte* data() const { return pages_.data(); }

  // The caller advances `next` past what it uses of `most_bytes`.
  Cursor& reserve(uint32_t worker, uint32_t most_bytes) {
    Cursor& cursor = cursors_[worker];
    if (cursor.end - cursor.next < most_bytes) {
      cursor.next = next_chunk_.fetch_add(chunk_bytes, std::memory_order_relaxed);
      cursor.end = cursor.next + chunk_bytes;
    }
    return cursor;
  }

  // Tiles read all over the arena, so with small pages nearly every read misses the TLB. A small scene is spared the
  // memory.
  void use_large_pages() {
    if (!std::exchange(has_large_pages_, true)) pages_.prefer_large_pages(0, pages_.size_bytes());
  }

  void reset() {
    next_chunk_.store(first_offset, std::memory_order_relaxed);
    for (Cursor& cursor : cursors_) cursor = {};
  }

 private:
  static constexpr uint32_t first_offset = 4096;  // Zero means "no primitive".
  base::Pages pages_;
  bool has_large_pages_ = false;
  std::vector<Cursor> cursors_;
  std::atomic<uint32_t> next_chunk_ = first_offset;
};

}  // namespace tuff::raster
