// The tessellation example's terrain: patches at many levels, and an evaluation shader with real work.
#include "bench/workload.h"
#include "examples/tessellation/terrain.h"

namespace bench {

Frame create_tessellation(gfx::Device& device, VkExtent2D extent) {
  const gfx::Pass pass = terrain::make_pass(device, extent);
  return single_pass_frame(device, pass, terrain::prepare(device, pass));
}

}  // namespace bench
