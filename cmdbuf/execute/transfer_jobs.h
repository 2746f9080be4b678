// Copies, fills, blits, resolves and clears as jobs, each with its footprint. The command must outlive its job.
#pragma once

#include "base/jobs/job.h"
#include "cmdbuf/commands.h"

namespace tuff::cmdbuf {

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
