// What a fence or a semaphore stands for. One that is shared as an opaque file lies in that file, where other devices
// and processes change it.
#pragma once

#include <memory>

#include "base/platform/external_memory.h"
#include "cmdbuf/execute/sync_domain.h"

namespace tuff::icd {

class Payloads {
 public:
  struct State {
    cmdbuf::Counter counter;
    std::atomic<uint64_t> wait_count = 0;  // These two are for a binary semaphore.
    std::atomic<uint64_t> signal_count = 0;
  };

  explicit Payloads(uint64_t value) { own_.counter.value = value; }

  [[nodiscard]] State& current() { return temporary_ ? *temporary_->state : shared_ ? *shared_->state : own_; }
  // Goes back to the permanent one. The result, which may be null, keeps the other alive.
  std::shared_ptr<const void> drop_temporary() { return std::exchange(temporary_, nullptr); }

  base::Status make_exportable(cmdbuf::SyncDomain& domain);
  [[nodiscard]] base::Result<int> export_opaque() const;
  // Both take the file over if they succeed. A sync file of -1 is one that has been signalled.
  base::Status import_opaque(cmdbuf::SyncDomain& domain, int file, bool is_temporary);
  base::Status import_sync_file(cmdbuf::SyncDomain& domain, int file);

 private:
  struct Shared {
    State* state;
    std::shared_ptr<void> memory;
    std::shared_ptr<void> foreign_changes;
    const base::ExternalMemory* file = nullptr;
  };

  static base::Result<std::shared_ptr<Shared>> share(cmdbuf::SyncDomain& domain, base::ExternalMemory::Made memory);

  State own_;
  std::shared_ptr<Shared> shared_, temporary_;
};

}  // namespace tuff::icd
