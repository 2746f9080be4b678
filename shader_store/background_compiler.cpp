#include "shader_store/background_compiler.h"

#include <system_error>

#include "base/diagnostics/log.h"
#include "base/platform/fork_gate.h"

namespace tuff::shader_store {

BackgroundCompiler::~BackgroundCompiler() {
  {
    const std::lock_guard lock(mutex_);
    is_closing_ = true;
  }
  changed_.notify_all();
  serve();
}

void BackgroundCompiler::add(SharedShader shader) {
  constexpr size_t most_waiting = 128;  // Each holds its IR.
  std::unique_lock lock(mutex_);
  start_thread_if_needed();
  if (threads_.empty() || waiting_.size() >= most_waiting) {
    lock.unlock();
    return shader->finish_unless_busy();
  }
  waiting_.push_back(std::move(shader));
  lock.unlock();
  changed_.notify_one();
}

void BackgroundCompiler::start_thread_if_needed() {
  if (idle_threads_ > waiting_.size() || threads_.size() == most_threads_) return;
  try {
    threads_.emplace_back("tuff-compiler", [this] { serve(); });
  } catch (const std::system_error& error) {
    base::log(base::LogLevel::info, "shaders compile on fewer threads: %s", error.what());
  }
}

void BackgroundCompiler::serve() {
  std::unique_lock lock(mutex_);
  for (;;) {
    ++idle_threads_;
    changed_.wait(lock, [&] { return is_closing_ || !waiting_.empty(); });
    --idle_threads_;
    if (waiting_.empty()) return;
    SharedShader shader = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    {
      const base::ForkPass pass;
      shader->finish_unless_busy();
      shader.reset();
    }
    lock.lock();
  }
}

}  // namespace tuff::shader_store
