// What the jobs of one renderer share: the kernels, and each worker's own memory.
#pragma once

#include "compute/runners.h"
#include "raster/geometry/scratch.h"
#include "raster/jobs/worker_scratch.h"
#include "raster/kernels.h"
#include "raster/tile/scratch.h"

namespace tuff::raster {

class Workers {
 public:
  Workers(uint32_t count, compute::Runners& runners) : runners_(runners), geometry_(count), tiles_(count) {}

  GeometryScratch& geometry_scratch(uint32_t worker) {
    GeometryScratch& scratch = geometry_[worker];
    scratch.runner = &runners_[worker];
    scratch.shader_calls = &runners_[worker].shader_calls();
    return scratch;
  }

  TileScratch& tile_scratch(uint32_t worker) {
    TileScratch& scratch = tiles_[worker];
    scratch.shader_calls = &runners_[worker].shader_calls();
    return scratch;
  }

  const Kernels kernels = kernels_for(base::cpu_level());
  float stipple_phase = 0;  // Where the last batch of a cut strip left its pattern.

 private:
  compute::Runners& runners_;
  WorkerScratch<GeometryScratch> geometry_;
  WorkerScratch<TileScratch> tiles_;
};

}  // namespace tuff::raster
