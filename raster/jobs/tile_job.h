// The tile step of a segment. A thread usually takes a whole tile. Where the draws allow, threads share the heaviest
// tiles and the last ones, by layers if there are several and else by bands of rows.
#pragma once

#include "base/jobs/job.h"
#include "raster/jobs/workers.h"

namespace tuff::raster {

// Whether whole tiles would leave threads idle for a good part of the step.
bool has_few_tiles(const Framebuffer& framebuffer, uint32_t cpu_count);
bool lets_tiles_be_cut(const Segment& segment);

// It must follow the segment's geometry.
base::SharedJob make_tile_job(Segment& segment, Workers& workers, uint32_t cpu_count);

}  // namespace tuff::raster
