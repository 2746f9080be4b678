// Vulkan's two-call idiom: without an array, give the count; with one, fill as much of it as fits.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <iterator>

namespace tuff::icd {

// `store(output, item)` fills one element, which lets it keep the element's sType and pNext.
template <class Items, class Output, class Store>
VkResult enumerate(const Items& items, uint32_t* count, Output* outputs, const Store& store) {
  const auto available = static_cast<uint32_t>(std::size(items));
  *count = outputs == nullptr ? available : std::min(*count, available);
  for (uint32_t i = 0; outputs != nullptr && i < *count; ++i) store(outputs[i], items[i]);
  return *count < available ? VK_INCOMPLETE : VK_SUCCESS;
}

template <class Items, class Output>
VkResult enumerate(const Items& items, uint32_t* count, Output* outputs) {
  return enumerate(items, count, outputs, [](Output& output, const Output& item) { output = item; });
}

}  // namespace tuff::icd
