#include "base/platform/process.h"

#include <pthread.h>
#include <sys/auxv.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <ctime>

namespace tuff::base {

int process_id() { return getpid(); }

int thread_id() { return gettid(); }

std::string thread_name() {
  std::array<char, 16> name{};
  pthread_getname_np(pthread_self(), name.data(), name.size());
  return name.data();
}

const char* const* trusted_environment() { return getauxval(AT_SECURE) != 0 ? nullptr : environ; }

// NOLINTBEGIN(concurrency-mt-unsafe)
void set_environment_variable(const char* name, const char* value) { setenv(name, value, 1); }

void unset_environment_variable(const char* name) { unsetenv(name); }
// NOLINTEND(concurrency-mt-unsafe)

std::chrono::nanoseconds raw_steady_time() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC_RAW, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace tuff::base
