// The memory that a shader can reach through its descriptors. One that follows device addresses, or has too many
// descriptors to look at, is taken to reach anything.
#pragma once

#include "base/abi/program.h"
#include "base/jobs/job_graph.h"
#include "cmdbuf/execute/device_parts.h"

namespace tuff::cmdbuf {

// Before the queue's thread reads descriptors, the jobs that write them must be done.
void wait_for_descriptors(const DeviceParts& device, base::JobGraph& jobs, const base::Bindings& bindings);

void add_shader_reach(const DeviceParts& device, const base::Program& program, const base::Bindings& bindings,
                      base::Footprint& footprint);

}  // namespace tuff::cmdbuf
