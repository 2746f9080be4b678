#include "icd/entry_guard.h"

#include <new>
#include <system_error>

#include "base/diagnostics/log.h"

namespace tuff::icd {

VkResult fail(const char* call, VkResult result, std::string_view message) noexcept {
  // Programs run out of memory on purpose, to find a limit or to test themselves, and handle the result.
  const bool out_of_memory = result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY;
  try {
    base::log(out_of_memory ? base::LogLevel::info : base::LogLevel::error, "%s: %s", call,
              base::printable(message).c_str());
  } catch (const std::bad_alloc&) {
    return result;  // The result matters more than its message.
  }
  return result;
}

VkResult fail(const char* call, const base::Error& error, VkResult otherwise) noexcept {
  if (error.kind == base::ErrorKind::out_of_host_memory) return fail(call, VK_ERROR_OUT_OF_HOST_MEMORY, error.message);
  if (error.kind == base::ErrorKind::out_of_device_memory) {
    return fail(call, VK_ERROR_OUT_OF_DEVICE_MEMORY, error.message);
  }
  return fail(call, otherwise, error.message);
}

VkResult fail_with_exception(const char* call) noexcept {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return fail(call, VK_ERROR_OUT_OF_HOST_MEMORY, "out of host memory");
  } catch (const std::system_error& error) {
    return fail(call, VK_ERROR_OUT_OF_HOST_MEMORY, error.what());  // The system refused a thread or the like.
  } catch (const std::exception& error) {
    return fail(call, VK_ERROR_UNKNOWN, error.what());
  } catch (...) {
    return fail(call, VK_ERROR_UNKNOWN, "an exception of unknown type");
  }
}

}  // namespace tuff::icd
