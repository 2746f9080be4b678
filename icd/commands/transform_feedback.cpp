// Binds transform feedback buffers, and turns capture on and off.
#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"

namespace tuff::icd {
namespace {

struct SizedPlace {
  MemoryPlace place;
  VkDeviceSize size_bytes = 0;
};

// These give a function from an index to its place, which is empty if the program gave none.
auto places_in(const VkBuffer* buffers, const VkDeviceSize* offsets, const VkDeviceSize* sizes = nullptr) {
  return [=](uint32_t i) {
    if (buffers == nullptr || buffers[i] == VK_NULL_HANDLE) return SizedPlace{};
    return SizedPlace{{buffers[i], offsets != nullptr ? offsets[i] : 0}, sizes != nullptr ? sizes[i] : VK_WHOLE_SIZE};
  };
}

auto places_in(const VkBindTransformFeedbackBuffer2InfoEXT* infos) {
  return [=](uint32_t i) {
    if (infos == nullptr || infos[i].addressRange.address == 0) return SizedPlace{};
    return SizedPlace{at_address(infos[i].addressRange.address), infos[i].addressRange.size};
  };
}

template <class PlaceAt>
void bind_feedback_buffers(VkCommandBuffer handle, uint32_t first, uint32_t count, const PlaceAt& place_at) {
  record(handle, "vkCmdBindTransformFeedbackBuffersEXT", [&](cmdbuf::Recorder& recorder) -> base::Status {
    if (auto fits = check_limit("bindings", first, count, base::max_feedback_buffers); !fits) return fits;
    for (uint32_t i = 0; i < count; ++i) {
      const auto [place, size_bytes] = place_at(i);
      const RecordedBytes range =
          size_bytes != 0 ? place.bytes(handle, size_bytes, texel::Access::write) : std::span<std::byte>();
      if (!range) return range.error();
      // A counter has 32 bits.
      recorder.feedback_buffers()[first + i] = {range->data(), std::min<uint64_t>(range->size(), UINT32_MAX)};
    }
    return base::Done{};
  });
}

enum class Capture : uint8_t { begin, end };

template <class PlaceAt>
void switch_capture(VkCommandBuffer handle, Capture change, uint32_t first, uint32_t count, const PlaceAt& place_at) {
  const bool begins = change == Capture::begin;
  record(handle, begins ? "vkCmdBeginTransformFeedbackEXT" : "vkCmdEndTransformFeedbackEXT",
         [&](cmdbuf::Recorder& recorder) -> base::Status {
           cmdbuf::FeedbackCounters counters{};
           if (auto fits = check_limit("counter buffers", first, count, counters.size()); !fits) return fits;
           for (uint32_t i = 0; i < count; ++i) {
             const auto [place, size_bytes] = place_at(i);
             if (size_bytes == 0) continue;
             const RecordedBytes counter =
                 place.bytes(handle, sizeof(uint32_t), begins ? texel::Access::read : texel::Access::write);
             if (!counter) return counter.error();
             counters[first + i] = counter->data();
           }
           begins ? recorder.add(cmdbuf::BeginFeedback{recorder.feedback_buffers(), counters})
                  : recorder.add(cmdbuf::EndFeedback{counters});
           return base::Done{};
         });
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL cmd_bind_transform_feedback_buffers_ext(VkCommandBuffer handle, uint32_t first,
                                                                   uint32_t count, const VkBuffer* buffers,
                                                                   const VkDeviceSize* offsets,
                                                                   const VkDeviceSize* sizes) noexcept {
  bind_feedback_buffers(handle, first, count, places_in(buffers, offsets, sizes));
}

VKAPI_ATTR void VKAPI_CALL
cmd_bind_transform_feedback_buffers2_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                         const VkBindTransformFeedbackBuffer2InfoEXT* infos) noexcept {
  bind_feedback_buffers(handle, first, count, places_in(infos));
}

VKAPI_ATTR void VKAPI_CALL cmd_begin_transform_feedback_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                            const VkBuffer* buffers,
                                                            const VkDeviceSize* offsets) noexcept {
  switch_capture(handle, Capture::begin, first, count, places_in(buffers, offsets));
}

VKAPI_ATTR void VKAPI_CALL
cmd_begin_transform_feedback2_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                  const VkBindTransformFeedbackBuffer2InfoEXT* infos) noexcept {
  switch_capture(handle, Capture::begin, first, count, places_in(infos));
}

VKAPI_ATTR void VKAPI_CALL cmd_end_transform_feedback_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                          const VkBuffer* buffers,
                                                          const VkDeviceSize* offsets) noexcept {
  switch_capture(handle, Capture::end, first, count, places_in(buffers, offsets));
}

VKAPI_ATTR void VKAPI_CALL
cmd_end_transform_feedback2_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                const VkBindTransformFeedbackBuffer2InfoEXT* infos) noexcept {
  switch_capture(handle, Capture::end, first, count, places_in(infos));
}

}  // namespace tuff::icd
