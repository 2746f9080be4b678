#include "spirv_jit/own_stack.h"

#include <sys/mman.h>

#include <boost/context/detail/fcontext.hpp>
#include <exception>

#include "base/pages.h"

namespace tuff::spirv_jit {
namespace {

namespace fibers = boost::context::detail;

constexpr size_t own_stack_bytes = size_t{64} << 20;  // Only the pages that are touched cost anything.

struct StackJob {
  const std::function<void()>& work;
  std::exception_ptr thrown;
};

void start_stack_job(fibers::transfer_t caller) {
  StackJob& job = *static_cast<StackJob*>(caller.data);
  try {
    job.work();
  } catch (...) {
    job.thrown = std::current_exception();
  }
  fibers::jump_fcontext(caller.fctx, nullptr);
}

}  // namespace

void run_on_own_stack(const std::function<void()>& work) {
  const base::Pages stack(own_stack_bytes);
  madvise(stack.data(), own_stack_bytes, MADV_NOHUGEPAGE);  // Clearing a huge page takes longer than a small shader.
  StackJob job{work};
  fibers::jump_fcontext(fibers::make_fcontext(stack.data() + own_stack_bytes, own_stack_bytes, start_stack_job), &job);
  if (job.thrown) std::rethrow_exception(job.thrown);
}

}  // namespace tuff::spirv_jit
