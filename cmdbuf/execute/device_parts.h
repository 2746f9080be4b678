// What a queue uses of its device.
#pragma once

#include <span>

#include "base/abi/shader_abi.h"
#include "base/jobs/thread_pool.h"
#include "cmdbuf/execute/sync_domain.h"

namespace tuff::cmdbuf {

// What the tables that shaders read do not tell of where memory lies.
struct MemoryLayout {
  const std::span<const std::byte>* view_memories = nullptr;  // For each index in the table of image views.
  bool has_descriptor_buffers = false;                        // Commands may then write descriptors.
  std::atomic<bool> has_second_addresses = false;             // Some bytes may be mapped twice.
};

class QueueWatcher;

struct DeviceParts {
  SyncDomain& domain;
  base::ThreadPool& pool;
  const base::DeviceTables& tables;
  const MemoryLayout& memory;
  QueueWatcher* watcher = nullptr;
};

}  // namespace tuff::cmdbuf
