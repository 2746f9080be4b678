// Device memory, which is host memory with a device address. A Heap counts it against a limit.
#pragma once

#include <atomic>
#include <cstdlib>
#include <memory>

#include "base/platform/external_memory.h"
#include "resource/address_table.h"

namespace tuff::resource {

inline constexpr uint32_t memory_alignment_bytes = 64;
inline constexpr uint32_t storage_tail_bytes = 64;

// Zeroed, aligned bytes, followed by a tail that wide loads may run into.
class Storage {
 public:
  explicit Storage(uint64_t size_bytes, bool is_shareable = false);  // Throws std::bad_alloc.

  [[nodiscard]] std::byte* data() const { return data_; }
  // For storage of a sparse block or more. Nothing may change its bytes meanwhile.
  [[nodiscard]] bool make_shareable(uint64_t size_bytes);

 private:
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };

  std::unique_ptr<void, Free> small_;
  base::Pages large_;
  std::byte* data_ = nullptr;
};

class Heap;

class Memory {
 public:
  ~Memory();

  [[nodiscard]] std::byte* data() const { return external_ ? external_->data() : storage_.data(); }
  [[nodiscard]] const base::ExternalMemory* external() const { return external_.get(); }
  [[nodiscard]] uint64_t size_bytes() const { return size_bytes_; }
  [[nodiscard]] bool has_tail() const { return !external_ || external_->file() >= 0; }
  [[nodiscard]] uint64_t address() const { return address_; }

  // Whether a SparseRange can show it. Other memory gets large pages, so only what has to be is shareable.
  [[nodiscard]] bool is_shareable() const { return is_shareable_; }
  // Nothing may use the memory meanwhile. It keeps its contents and its place.
  base::Status make_shareable();

 private:
  friend class Heap;
  Memory(Heap& heap, uint64_t size_bytes, std::unique_ptr<base::ExternalMemory> external);

  Heap& heap_;
  uint64_t size_bytes_;
  std::atomic<bool> is_shareable_;
  Storage storage_;
  std::unique_ptr<base::ExternalMemory> external_;
  uint64_t address_ = 0;
};

class Heap {
 public:
  explicit Heap(uint64_t size_bytes) : size_bytes_(size_bytes) {}

  base::Result<std::unique_ptr<Memory>> allocate(uint64_t size_bytes, AddressRequest request = {},
                                                 std::unique_ptr<base::ExternalMemory> external = nullptr);

  [[nodiscard]] uint64_t used_bytes() const { return used_bytes_; }
  [[nodiscard]] static uint64_t bytes_used_by_all();  // The heaps of all devices share the host's memory.
  [[nodiscard]] const AddressTable& addresses() const { return addresses_; }
  AddressTable& addresses() { return addresses_; }
  // Later allocations are shareable from the start.
  void expect_sparse_ranges() { expects_sparse_ranges_ = true; }

 private:
  friend class Memory;

  // A tiny allocation counts as its slot's share of the heap, so that no slot is lacking while the heap has room.
  [[nodiscard]] uint64_t charge_for(uint64_t size_bytes) const;

  uint64_t size_bytes_;
  std::atomic<uint64_t> used_bytes_ = 0;
  std::atomic<bool> expects_sparse_ranges_ = false;
  AddressTable addresses_;
};

}  // namespace tuff::resource
