#include "base/platform/thread.h"

#include <csignal>
#include <system_error>

#include "base/abi/program.h"
#include "base/cpu/float_mode.h"
#include "base/platform/sanitizers.h"

namespace tuff::base {
namespace {

thread_local const Thread* current_thread = nullptr;  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

}  // namespace

const Thread* Thread::current() { return current_thread; }

void* Thread::run(void* thread) {
  const ScopedFloatMode float_mode;
  const UnwatchedAccesses unwatched;
  current_thread = static_cast<const Thread*>(thread);
  current_thread->body_();
  return nullptr;
}

Thread::Thread(const char* name, std::function<void()> body) : body_(std::move(body)) {
  constexpr size_t driver_stack_bytes = size_t{8} << 20;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, max_shader_stack_bytes + driver_stack_bytes);

  // A new thread inherits the mask. Faults stay unblocked, so that the host's crash handler still sees them.
  sigset_t blocked;
  sigset_t callers;
  sigfillset(&blocked);
  for (const int fault : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGSYS, SIGPROF}) sigdelset(&blocked, fault);
  pthread_sigmask(SIG_SETMASK, &blocked, &callers);
  const int error = pthread_create(&handle_, &attributes, run, this);
  pthread_sigmask(SIG_SETMASK, &callers, nullptr);
  pthread_attr_destroy(&attributes);

  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start a thread");
  pthread_setname_np(handle_, name);
}

Thread::~Thread() { pthread_join(handle_, nullptr); }

}  // namespace tuff::base
