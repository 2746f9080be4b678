// Runs one queue's draws and dispatches. Draws collect in a segment, which runs on the pool when it is full, when it is
// flushed or when the pass ends. Use it from one base::Thread. It throws std::bad_alloc when memory runs out.
#pragma once

#include <memory>

#include "base/jobs/thread_pool.h"
#include "compute/dispatcher.h"
#include "compute/shader_calls.h"
#include "raster/pass.h"
#include "raster/plan/fast_paths.h"

namespace tuff::raster {

class Renderer {
 public:
  Renderer(base::ThreadPool& pool, const base::DeviceTables& tables, FastPaths allowed = FastPaths::all());
  ~Renderer();

  void begin_pass(const Pass& pass);
  void draw(const Draw& draw);
  void clear_attachment(const VkClearAttachment& clear, const VkClearRect& rect);
  // Finishes all work so far and leaves its results in memory: for a barrier inside a pass, or to read a query.
  void flush();
  void end_pass();

  void dispatch(const compute::Dispatch& dispatch);  // Returns when it is done.

  [[nodiscard]] compute::Progress progress() const;  // From any thread.
  [[nodiscard]] FastPaths taken_paths() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace tuff::raster
