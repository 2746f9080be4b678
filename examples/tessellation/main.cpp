// Draws tessellated hills into tessellation.png.
#include "examples/support/still.h"
#include "examples/tessellation/terrain.h"

int main() {
  return gfx::run_example("tessellation", [] {
    gfx::Device device({.feature = gfx::Feature::tessellation});
    const gfx::Pass pass = terrain::make_pass(device, {1280, 720});
    gfx::save_still(device, pass, "tessellation.png", terrain::prepare(device, pass));
  });
}
