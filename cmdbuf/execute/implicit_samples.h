// The multisampled images behind attachments that have one sample. Each queue has its own, since several may run one
// command buffer at once.
#pragma once

#include "base/jobs/job_graph.h"
#include "base/platform/pages.h"
#include "raster/pass.h"

namespace tuff::cmdbuf {

class ImplicitImages {
 public:
  // Gives a pass that renders to them and resolves to the attachments, and adds the jobs that load them.
  raster::Pass substitute(raster::Pass pass, base::JobGraph& jobs);

 private:
  std::array<base::Pages, base::max_color_attachments + 2> memories_;
};

}  // namespace tuff::cmdbuf
