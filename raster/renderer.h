// Turns one queue's draws into jobs. Draws collect in a segment, whose geometry starts as it is planned, and whose
// tiles follow when it is full, when it is flushed or when the pass ends. Use it from the graph's owner, a
// base::Thread. It throws std::bad_alloc when memory runs out.
#pragma once

#include <memory>

#include "base/jobs/job_graph.h"
#include "compute/runners.h"
#include "raster/jobs/footprints.h"

namespace tuff::raster {

class Renderer {
 public:
  // It must live until its jobs are done.
  Renderer(base::JobGraph& jobs, compute::Runners& runners, const base::DeviceTables& tables, ShaderReach reach,
           FastPaths allowed = FastPaths::all());
  ~Renderer();

  void begin_pass(const Pass& pass);
  void draw(const Draw& draw);
  void clear_attachment(const VkClearAttachment& clear, const VkClearRect& rect);
  // Adds the jobs for all work so far, which leave its results in memory: for a barrier inside a pass, or a query.
  void flush();
  void end_pass();

  [[nodiscard]] FastPaths taken_paths() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace tuff::raster
