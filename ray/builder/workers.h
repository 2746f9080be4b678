// The threads of one build. How work is cut never depends on how many there are, so a structure's bytes do not either.
#pragma once

#include <algorithm>

#include "base/jobs/thread_pool.h"
#include "base/values/integer_math.h"

namespace tuff::ray {

struct Workers {
  base::ThreadPool* pool = nullptr;  // Null to do everything on this thread.

  template <class Work>
  void for_each(size_t count, const Work& work) const {
    if (pool != nullptr && count > 1) return pool->for_each(count, [&](size_t item, uint32_t) { work(item); });
    for (size_t item = 0; item < count; ++item) work(item);
  }

  // Calls `work(piece, first, end)`.
  template <class Work>
  void for_each_piece(size_t count, size_t piece_size, const Work& work) const {
    for_each(base::divide_up(count, piece_size),
             [&](size_t piece) { work(piece, piece * piece_size, std::min(count, (piece + 1) * piece_size)); });
  }
};

}  // namespace tuff::ray
