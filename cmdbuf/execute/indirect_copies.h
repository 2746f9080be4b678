// Copies whose regions the queue reads when it gets to them. A shader may have written any bytes there, so a region
// that does not lie in its allocations copies nothing.
#pragma once

#include "base/jobs/job_graph.h"
#include "cmdbuf/commands.h"
#include "cmdbuf/record/arena.h"

namespace tuff::cmdbuf {

// The jobs point into the arena.
void add_indirect_copies(const CopyIndirect& command, const base::DeviceTables& tables, Arena& arena,
                         base::JobGraph& jobs);

}  // namespace tuff::cmdbuf
