#include "icd/sync/payload.h"

#include "base/platform/files.h"

namespace tuff::icd {

base::Result<std::shared_ptr<Payloads::Shared>> Payloads::share(cmdbuf::SyncDomain& domain,
                                                                base::ExternalMemory::Made memory) {
  static_assert(std::atomic<uint64_t>::is_always_lock_free);
  if (!memory) return memory.error();
  const base::ExternalMemory* file = memory->get();
  return std::make_shared<Shared>(
      Shared{reinterpret_cast<State*>(file->data()), std::move(*memory), domain.expect_foreign_changes(), file});
}

base::Status Payloads::make_exportable(cmdbuf::SyncDomain& domain) {
  const auto shared = share(domain, base::ExternalMemory::create_file(sizeof(State)));
  if (!shared) return shared.error();
  shared_ = *shared;
  shared_->state->counter.value = own_.counter.value.load();
  return base::Done{};
}

base::Result<int> Payloads::export_opaque() const {
  const std::shared_ptr<Shared>& shared = temporary_ ? temporary_ : shared_;
  if (!shared || shared->file == nullptr)
    return base::Error{base::ErrorKind::invalid_input, "it was not created for export as an opaque file"};
  return shared->file->duplicate_file();
}

base::Status Payloads::import_opaque(cmdbuf::SyncDomain& domain, int file, bool is_temporary) {
  const auto shared = share(domain, base::ExternalMemory::import_file(file, sizeof(State)));
  if (!shared) return shared.error();
  // A permanent import is what the object then stands for, so it ends a temporary one.
  temporary_ = is_temporary ? *shared : nullptr;
  if (!is_temporary) shared_ = *shared;
  const base::File taken(file);
  return base::Done{};
}

base::Status Payloads::import_sync_file(cmdbuf::SyncDomain& domain, int file) {
  const auto state = std::make_shared<State>();
  auto shared = std::make_shared<Shared>(Shared{state.get(), state});
  state->signal_count = 1;
  if (file == -1) {
    state->counter.value = 1;
  } else {
    base::File copy = base::duplicate_file(file);
    if (!copy) return base::Error{base::ErrorKind::invalid_input, "the sync file is not open"};
    domain.follow_file(std::move(copy), std::shared_ptr<cmdbuf::Counter>(state, &state->counter));
    const base::File taken(file);
  }
  temporary_ = std::move(shared);
  return base::Done{};
}

}  // namespace tuff::icd
