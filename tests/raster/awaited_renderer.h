// A renderer whose results are in memory when a flush or the end of a pass returns.
#pragma once

#include "raster/renderer.h"

namespace tuff::test {

class AwaitedRenderer {
 public:
  AwaitedRenderer(base::ThreadPool& pool, const base::DeviceTables& tables,
                  raster::FastPaths allowed = raster::FastPaths::all())
      : jobs_(pool), runners_(pool.thread_count()), renderer_(jobs_, runners_, tables, reach_of_probes, allowed) {}
  ~AwaitedRenderer() { jobs_.abandon(); }

  void begin_pass(const raster::Pass& pass) { renderer_.begin_pass(pass); }
  void draw(const raster::Draw& draw) { renderer_.draw(draw); }
  void clear_attachment(const VkClearAttachment& clear, const VkClearRect& rect) {
    renderer_.clear_attachment(clear, rect);
  }
  void end_segment() { renderer_.flush(); }
  void flush() {
    renderer_.flush();
    jobs_.wait_for_all();
  }
  void end_pass() {
    renderer_.end_pass();
    jobs_.wait_for_all();
  }
  [[nodiscard]] raster::FastPaths taken_paths() const { return renderer_.taken_paths(); }

 private:
  static void reach_of_probes(const base::Program& program, const base::Bindings&, base::Footprint& footprint) {
    if (program.info.has_side_effects) footprint.write_anything();
  }

  base::JobGraph jobs_;
  compute::Runners runners_;
  raster::Renderer renderer_;
};

}  // namespace tuff::test
