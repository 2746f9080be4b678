// Copies, fills, blits, resolves and clears as jobs, each with its footprint. The command must outlive its job.
#pragma once

#include "base/jobs/job.h"
#include "cmdbuf/commands.h"

namespace tuff::cmdbuf {

// Gives each sample of the target the source's element, in the layers that a pass renders.
struct SpreadToSamples {
  texel::Surface source;
  texel::Surface target;
  VkRect2D area;  // Inside both, as the layers are.
  uint32_t layer_count;
};

base::SharedJob make_transfer_job(const CopyMemory& command);
base::SharedJob make_transfer_job(const FillMemory& command);
base::SharedJob make_transfer_job(const CopyMemoryToImage& command);
base::SharedJob make_transfer_job(const CopyImageToMemory& command);
base::SharedJob make_transfer_job(const CopyImage& command);
base::SharedJob make_transfer_job(const BlitImage& command);
base::SharedJob make_transfer_job(const ResolveImage& command);
base::SharedJob make_transfer_job(const ClearImage& command);
base::SharedJob make_transfer_job(const SpreadToSamples& command);

template <class Command>
concept IsTransfer = requires(const Command& command) { make_transfer_job(command); };

}  // namespace tuff::cmdbuf
