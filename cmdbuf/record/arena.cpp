#include "cmdbuf/record/arena.h"

#include <algorithm>

namespace tuff::cmdbuf {

static_assert(__STDCPP_DEFAULT_NEW_ALIGNMENT__ >= Arena::alignment_bytes);

void Arena::open_chunk(size_t least_bytes) {
  while (next_chunk_ < chunks_.size() && chunks_[next_chunk_].size_bytes < least_bytes) ++next_chunk_;
  if (next_chunk_ == chunks_.size()) {
    // Chunks double from 4 KiB to 256 KiB, so that thousands of small command buffers stay small.
    const size_t size_bytes = std::max(least_bytes, size_t{4096} << std::min<size_t>(chunks_.size(), 6));
    chunks_.push_back({std::make_unique_for_overwrite<std::byte[]>(size_bytes), size_bytes});
  }
  const Chunk& chunk = chunks_[next_chunk_++];
  free_ = {chunk.memory.get(), chunk.size_bytes};
}

void Arena::rewind() {
  next_chunk_ = 0;
  free_ = {};
}

void Arena::trim() { chunks_.resize(next_chunk_); }

size_t Arena::capacity_bytes() const {
  size_t total_bytes = 0;
  for (const Chunk& chunk : chunks_) total_bytes += chunk.size_bytes;
  return total_bytes;
}

}  // namespace tuff::cmdbuf
