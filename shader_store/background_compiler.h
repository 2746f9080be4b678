// Finishes shaders on threads of its own, so that a program that creates them one by one still uses every core.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>

#include "base/platform/thread.h"
#include "shader_store/shader.h"

namespace tuff::shader_store {

class BackgroundCompiler {
 public:
  // The count includes the caller, as a ThreadPool's does. The others start when they are first needed.
  explicit BackgroundCompiler(uint32_t thread_count) : most_threads_(thread_count - 1) {}
  // Finishes what still waits, so that it reaches the disk cache.
  ~BackgroundCompiler();

  // Any thread may call this. A failure is left for whoever needs the shader, who tries again.
  void add(SharedShader shader);

 private:
  void start_thread_if_needed();
  void serve();

  uint32_t most_threads_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<SharedShader> waiting_;
  size_t idle_threads_ = 0;
  bool is_closing_ = false;
  std::deque<base::Thread> threads_;  // Last, so that they end before anything that they use.
};

}  // namespace tuff::shader_store
