#include "spirv_jit/own_stack.h"

#include <boost/context/detail/fcontext.hpp>
#include <exception>
#include <mutex>
#include <vector>

#include "base/platform/pages.h"
#include "base/platform/sanitizers.h"
#include "base/platform/side_stack.h"

namespace tuff::spirv_jit {
namespace {

namespace fibers = boost::context::detail;

constexpr size_t own_stack_bytes = size_t{64} << 20;  // Only the pages that are touched cost anything.

struct StackJob {
  const std::function<void()>& work;
  std::exception_ptr thrown;
};

// Unmapping a stack interrupts every other thread, and a new one starts with page faults.
class SpareStacks {
 public:
  base::Pages take() {
    if (const std::lock_guard lock(mutex_); !stacks_.empty()) {
      base::Pages stack = std::move(stacks_.back());
      stacks_.pop_back();
      return stack;
    }
    base::Pages stack(own_stack_bytes);
    stack.avoid_large_pages();  // Clearing a huge page takes longer than a small shader.
    return stack;
  }

  void give_back(base::Pages stack) {
    constexpr size_t kept_bytes = size_t{256} << 10;
    constexpr size_t most_spare = 4;
    stack.discard(0, own_stack_bytes - kept_bytes);
    const std::lock_guard lock(mutex_);
    if (stacks_.size() < most_spare) stacks_.push_back(std::move(stack));
  }

 private:
  std::mutex mutex_;
  std::vector<base::Pages> stacks_;
};

// AddressSanitizer must be told whose stack an exception unwinds.
bool is_sanitized() { return __sanitizer_start_switch_fiber != nullptr; }

TUFF_MAY_NOT_RETURN void start_stack_job(fibers::transfer_t caller) {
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
  static SpareStacks& spares = *new SpareStacks;  // Never destroyed: static destructors may still compile.
  base::Pages stack = spares.take();
  StackJob job{work};
  void* saved = nullptr;
  if (is_sanitized()) __sanitizer_start_switch_fiber(&saved, stack.data(), own_stack_bytes);
  const base::SideStack side({stack.data(), own_stack_bytes});
  fibers::jump_fcontext(fibers::make_fcontext(side.clean_top(), own_stack_bytes, start_stack_job), &job);
  if (is_sanitized()) __sanitizer_finish_switch_fiber(saved, nullptr, nullptr);
  spares.give_back(std::move(stack));
  if (job.thrown) std::rethrow_exception(job.thrown);
}

}  // namespace tuff::spirv_jit
