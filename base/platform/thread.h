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

 private:
  std::function<void()> body_;
  pthread_t handle_{};
};

}  // namespace tuff::base
