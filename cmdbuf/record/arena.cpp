#include "cmdbuf/record/arena.h"

#include <algorithm>
#include <bit>

namespace tuff::cmdbuf {

void Arena::open_chunk(size_t least_bytes) {
  while (next_chunk_ < chunks_.size() && chunks_[next_chunk_].size() < least_bytes) ++next_chunk_;
  if (next_chunk_ == chunks_.size()) {
    // Chunks double from 4 KiB to 256 KiB, so that thousands of small command buffers stay small.
    const size_t size_bytes = std::max(least_bytes, size_t{4096} << std::min<size_t>(chunks_.size(), 6));
    chunks_.reserve(std::bit_ceil(chunks_.size() + 1));
    chunks_.emplace_back(static_cast<std::byte*>(source_->allocate(size_bytes, alignment_bytes)), size_bytes);
  }
  free_ = chunks_[next_chunk_++];
}

void Arena::rewind() {
  next_chunk_ = 0;
  free_ = {};
}

void Arena::trim() { free_from(next_chunk_); }

void Arena::free_from(size_t first_chunk) {
  for (; chunks_.size() > first_chunk; chunks_.pop_back())
    source_->deallocate(chunks_.back().data(), chunks_.back().size(), alignment_bytes);
}

size_t Arena::capacity_bytes() const {
  size_t total_bytes = 0;
  for (const std::span<std::byte> chunk : chunks_) total_bytes += chunk.size();
  return total_bytes;
}

}  // namespace tuff::cmdbuf
