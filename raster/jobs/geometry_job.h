// The geometry step for some consecutive batches of a segment, and the writing of what they captured.
#pragma once

#include "base/jobs/job.h"
#include "raster/binning/arena.h"
#include "raster/jobs/workers.h"

namespace tuff::raster {

struct BatchRange {
  size_t first = 0;
  size_t count = 0;
};

// With `in_turn`, one thread runs them all, and takes up the stipple pattern where the last such job left it.
base::SharedJob make_geometry_job(Segment& segment, BatchRange batches, bool in_turn, Arena& arena, Workers& workers);
// It must follow the geometry job, and the last of its own kind.
base::SharedJob make_feedback_job(Segment& segment, BatchRange batches);

}  // namespace tuff::raster
