#include "raster/stages/feedback.h"

#include <algorithm>
#include <cstring>

namespace tuff::raster {
namespace {

template <class Visit>
void for_each_captured_slot(const base::FeedbackLayout& layout, uint32_t stream, const Visit& visit) {
  for (uint32_t slot = 0; slot < base::slot::count; ++slot) {
    const base::FeedbackLayout::Word word = layout.words[slot];
    if (word.buffer != base::FeedbackLayout::not_captured && layout.buffers[word.buffer].stream == stream)
      visit(slot, word);
  }
}

}  // namespace

void CapturedPrimitives::add(const Draw& draw, uint32_t stream, SlotRows vertices,
                             std::span<const uint32_t* const> corners, uint32_t count) {
  runs_.push_back({&draw, stream, static_cast<uint32_t>(corners.size()), count});
  for_each_captured_slot(draw.programs.last().info.feedback, stream, [&](uint32_t slot, base::FeedbackLayout::Word) {
    size_t next = words_.size();
    words_.resize(next + count * corners.size());
    for (uint32_t primitive = 0; primitive < count; ++primitive) {
      for (const uint32_t* corner : corners) words_[next++] = vertices[slot][corner[primitive]];
    }
  });
}

void CapturedPrimitives::place() {
  for (Run& run : runs_) {
    const base::FeedbackLayout& layout = run.draw->programs.last().info.feedback;
    FeedbackBuffers& buffers = *run.draw->feedback;
    const auto primitive_bytes = [&](size_t buffer) {
      return layout.buffers[buffer].stream == run.stream ? uint64_t{layout.buffers[buffer].stride_bytes} * run.corners
                                                         : 0;
    };

    // A primitive goes to all of its stream's buffers or to none.
    uint64_t written = run.primitive_count;
    for (size_t i = 0; i < buffers.size(); ++i) {
      const uint64_t room_bytes = buffers[i].size_bytes - std::min(buffers[i].written_bytes, buffers[i].size_bytes);
      if (primitive_bytes(i) != 0) written = std::min(written, room_bytes / primitive_bytes(i));
    }

    run.placed_count = written;
    for (size_t i = 0; i < buffers.size(); ++i) {
      run.first_bytes[i] = buffers[i].written_bytes;
      buffers[i].written_bytes += written * primitive_bytes(i);
    }

    if (run.draw->primitive_queries == nullptr) continue;
    const PrimitiveQueries::Stream& queries = run.draw->primitive_queries->streams[run.stream];
    if (queries.offered != nullptr) *queries.offered += run.primitive_count;
    if (queries.written != nullptr) *queries.written += written;
  }
}

void CapturedPrimitives::write_to_buffers() {
  const uint32_t* words = words_.data();
  for (const Run& run : runs_) {
    const base::FeedbackLayout& layout = run.draw->programs.last().info.feedback;
    for_each_captured_slot(layout, run.stream, [&](uint32_t, base::FeedbackLayout::Word word) {
      std::byte* const data = (*run.draw->feedback)[word.buffer].data;
      const uint64_t first_bytes = run.first_bytes[word.buffer] + word.offset_bytes;
      for (uint64_t vertex = 0; vertex < run.placed_count * run.corners; ++vertex)
        std::memcpy(data + first_bytes + vertex * layout.buffers[word.buffer].stride_bytes, &words[vertex],
                    sizeof(uint32_t));
      words += size_t{run.primitive_count} * run.corners;
    });
  }
  runs_.clear();
  words_.clear();
}

}  // namespace tuff::raster
