// An application's debug labels in a trace. A label lasts from when the jobs before it are done until its own are.
#pragma once

#include <string>
#include <vector>

#include "base/jobs/job_graph.h"

namespace tuff::cmdbuf {

class LabelTrace {
 public:
  explicit LabelTrace(base::JobGraph& jobs);

  void begin(const char* text);
  void end();
  // Such as "pass: shadows".
  [[nodiscard]] std::string labelled(const char* work) const;

 private:
  base::JobGraph& jobs_;
  uint32_t track_;
  std::vector<std::string> open_labels_;
  std::vector<uint64_t> start_times_ns_;  // For the jobs alone.
};

}  // namespace tuff::cmdbuf
