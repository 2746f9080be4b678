#include "cmdbuf/execute/watchdog.h"

#include <algorithm>
#include <utility>

#include "base/diagnostics/log.h"
#include "shader_store/shader.h"

namespace tuff::cmdbuf {

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  woken_.notify_one();
  thread_.reset();
}

Watchdog::Watch::Watch(Watchdog& watchdog, std::function<compute::Progress()> progress)
    : watchdog_(watchdog), progress_(std::move(progress)) {
  if (watchdog.timeout_.count() == 0) return;
  const std::lock_guard lock(watchdog.mutex_);
  if (!watchdog.thread_)
    watchdog.thread_ = std::make_unique<base::Thread>("tuff-watchdog", [&watchdog] { watchdog.run(); });
  watchdog.watches_.push_back(this);
  watchdog.was_used_ = true;
  if (watchdog.is_asleep_) watchdog.woken_.notify_one();
}

Watchdog::Watch::~Watch() {
  const std::lock_guard lock(watchdog_.mutex_);
  std::erase(watchdog_.watches_, this);
}

void Watchdog::run() {
  using std::chrono::milliseconds;
  const milliseconds tick = std::clamp(timeout_ / 10, milliseconds(1), milliseconds(250));
  std::unique_lock lock(mutex_);
  while (!woken_.wait_for(lock, tick, [&] { return stopping_; })) {
    for (Watch* watch : watches_) look(*watch, tick);
    is_asleep_ = !std::exchange(was_used_, false) && watches_.empty();
    woken_.wait(lock, [&] { return !is_asleep_ || was_used_ || stopping_; });
    is_asleep_ = false;
  }
}

void Watchdog::look(Watch& watch, std::chrono::milliseconds tick) {
  const compute::Progress progress = watch.progress_();
  const bool has_advanced = std::exchange(watch.finished_calls_, progress.finished_calls) != progress.finished_calls;
  if (progress.running == nullptr || has_advanced) watch.stalled_for_ = {};
  if (progress.running == nullptr) return;
  // A virtual machine may charge a thread for the time that it was paused, so no look counts for more than a tick.
  const std::chrono::nanoseconds now = base::cpu_time(progress.clock);
  const std::chrono::nanoseconds spent = now - std::exchange(watch.cpu_time_, now);
  if (!has_advanced) watch.stalled_for_ += std::clamp<std::chrono::nanoseconds>(spent, {}, tick);
  if (watch.stalled_for_ < timeout_) return;
  if (!cpu_slowness_) cpu_slowness_ = base::measure_cpu_slowness();
  if (watch.stalled_for_ < timeout_ * *cpu_slowness_) return;
  try {
    domain_.lose(base::format_text("%s has run for %g s without returning (see TUFF_TIMEOUT)",
                                   shader_store::Shader::owning(*progress.running).describe().c_str(),
                                   static_cast<double>(timeout_.count()) / 1000)
                     .c_str());
  } catch (const std::bad_alloc&) {
    domain_.lose("a shader hangs");
  }
}

}  // namespace tuff::cmdbuf
