// A thread fit to run shaders in someone else's process: a known stack, no signals, Tuff's floating-point mode.
#pragma once

#include <pthread.h>

#include <functional>

namespace tuff::base {

class Thread {
 public:
  // `name` has at most 15 characters. Throws std::system_error if the system refuses another thread.
  Thread(const char* name, std::function<void()> body);
  ~Thread();  // Joins.
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;

  // Null on any thread that is not one of these.
  static const Thread* current();
  [[nodiscard]] pthread_t handle() const { return handle_; }

 private:
  static void* run(void* thread);

  std::function<void()> body_;
  pthread_t handle_{};
};

}  // namespace tuff::base
