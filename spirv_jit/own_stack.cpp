#include "spirv_jit/own_stack.h"

#include <sys/mman.h>

#include <boost/context/detail/fcontext.hpp>
#include <exception>

#include "base/pages.h"

// Set only in a process that has AddressSanitizer, which must be told whose stack an exception unwinds.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {
[[gnu::weak]] void __sanitizer_start_switch_fiber(void** saved, const void* bottom, size_t size_bytes);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void* saved, const void** old_bottom, size_t* old_size_bytes);
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)

namespace tuff::spirv_jit {
namespace {

namespace fibers = boost::context::detail;

constexpr size_t own_stack_bytes = size_t{64} << 20;  // Only the pages that are touched cost anything.

struct StackJob {
  const std::function<void()>& work;
  std::exception_ptr thrown;
};

bool is_sanitized() { return __sanitizer_start_switch_fiber != nullptr; }

void start_stack_job(fibers::transfer_t caller) {
  StackJob& job = *static_cast<StackJob*>(caller.data);
  const void* callers_stack = nullptr;
  size_t callers_stack_bytes = 0;
  if (is_sanitized()) __sanitizer_finish_switch_fiber(nullptr, &callers_stack, &callers_stack_bytes);
  try {
    job.work();
  } catch (...) {
    job.thrown = std::current_exception();
  }
  if (is_sanitized()) __sanitizer_start_switch_fiber(nullptr, callers_stack, callers_stack_bytes);
  fibers::jump_fcontext(caller.fctx, nullptr);
}

}  // namespace

void run_on_own_stack(const std::function<void()>& work) {
  const base::Pages stack(own_stack_bytes);
  madvise(stack.data(), own_stack_bytes, MADV_NOHUGEPAGE);  // Clearing a huge page takes longer than a small shader.
  StackJob job{work};
  void* saved = nullptr;
  if (is_sanitized()) __sanitizer_start_switch_fiber(&saved, stack.data(), own_stack_bytes);
  fibers::jump_fcontext(fibers::make_fcontext(stack.data() + own_stack_bytes, own_stack_bytes, start_stack_job), &job);
  if (is_sanitized()) __sanitizer_finish_switch_fiber(saved, nullptr, nullptr);
  if (job.thrown) std::rethrow_exception(job.thrown);
}

}  // namespace tuff::spirv_jit
