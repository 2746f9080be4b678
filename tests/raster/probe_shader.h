// A fragment shader whose results depend on everything that its ShaderInfo says it reads, and that does whatever else
// that says it does.
#pragma once

#include <atomic>

#include "base/abi/program.h"
#include "texel/image.h"

namespace tuff::test {

// Its push constants.
struct ProbeArguments {
  std::atomic<uint32_t>* side_effects;
  texel::Surface attachment;  // What it reads at its own pixel, if it reads attachments.
};

void run_probe_shader(base::Invocation* call);

}  // namespace tuff::test
