// The steps of a segment, each built once for every CPU level.
#pragma once

#include "base/cpu/cpu_level.h"
#include "raster/segment.h"

namespace tuff::raster {

struct GeometryScratch;
struct TileScratch;

#define TUFF_DECLARE_RASTER_KERNELS(level)                                                                   \
  namespace level {                                                                                          \
  void run_batch(const Segment& segment, const Batch& batch, GeometryScratch& scratch);                      \
  void run_ahead(const Segment& segment, const PlannedDraw& planned, const Piece& piece, std::byte* records, \
                 GeometryScratch& scratch);                                                                  \
  void run_tile(const Segment& segment, const TilePart& part, TileScratch& scratch);                         \
  }
TUFF_FOR_EACH_CPU_LEVEL(TUFF_DECLARE_RASTER_KERNELS)
#undef TUFF_DECLARE_RASTER_KERNELS

struct Kernels {
  // Shades, clips and sets up a batch: primitives go to the arena, and their tiles to the scratch's bin items.
  void (*run_batch)(const Segment&, const Batch&, GeometryScratch&);
  // Runs the control or the task stage: see stages/amplifier.h.
  void (*run_ahead)(const Segment&, const PlannedDraw&, const Piece&, std::byte* records, GeometryScratch&);
  void (*run_tile)(const Segment&, const TilePart&, TileScratch&);
};

inline Kernels kernels_for(base::CpuLevel cpu_level) {
#define TUFF_SELECT_RASTER_KERNELS(level) \
  if (cpu_level == base::CpuLevel::level) return {level::run_batch, level::run_ahead, level::run_tile};
  TUFF_FOR_EACH_CPU_LEVEL(TUFF_SELECT_RASTER_KERNELS)
#undef TUFF_SELECT_RASTER_KERNELS
  return {};
}

}  // namespace tuff::raster
