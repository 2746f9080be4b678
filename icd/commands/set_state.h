// How the dynamic-state commands reach the draw state.
#pragma once

#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"

namespace tuff::icd {

inline raster::DrawState& state_of(VkCommandBuffer handle) { return from_handle(handle).recorder.draw_state(); }

// Calls `set(state, index, value)` for each value, unless their indices pass the limit.
template <class Value, class Set>
void set_each(VkCommandBuffer handle, const char* call, uint32_t first, std::span<const Value> values, size_t limit,
              const Set& set) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) {
    base::Status fits = check_limit("elements", first, values.size(), limit);
    for (uint32_t i = 0; fits && i < values.size(); ++i) set(recorder.draw_state(), first + i, values[i]);
    return fits;
  });
}

}  // namespace tuff::icd
