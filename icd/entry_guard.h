// No exception crosses the API. An entry point that can fail runs its body in `guard`, which reports the failure in
// one line and gives the VkResult. The body returns a VkResult, a base::Status, or nothing for success.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>
#include <type_traits>

#include "base/platform/sanitizers.h"
#include "base/values/result.h"
#include "icd/debug/messenger.h"

namespace tuff::icd {

// Prints "<call>: <message>" and returns `result`.
VkResult fail(const char* call, VkResult result, std::string_view message) noexcept;

// Running out of memory has its own results; every other kind of error gives `otherwise`.
VkResult fail(const char* call, const base::Error& error, VkResult otherwise = VK_ERROR_UNKNOWN) noexcept;

// Only inside a catch block.
VkResult fail_with_exception(const char* call) noexcept;

template <class Body>
VkResult guard(const char* call, const Body& body) noexcept {
  deliver_reports();
  const base::UnwatchedAccesses unwatched;
  try {
    if constexpr (std::is_void_v<decltype(body())>) {
      body();
      return VK_SUCCESS;
    } else if constexpr (std::is_same_v<decltype(body()), base::Status>) {
      const base::Status status = body();
      return status ? VK_SUCCESS : fail(call, status.error());
    } else {
      return body();
    }
  } catch (...) {
    return fail_with_exception(call);
  }
}

}  // namespace tuff::icd
