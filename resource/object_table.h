// A table that shaders index without a lock: it never moves, and costs memory only where it has been used.
#pragma once

#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "base/abi/shader_abi.h"
#include "base/platform/pages.h"

namespace tuff::resource {

// Image views or samplers, by the index that descriptors hold. Index 0 stays null.
class ObjectTable {
 public:
  // The last indices are never handed out, but taken by number.
  static constexpr uint32_t first_chosen_index = base::table_size - (1U << 16);

  // Takes an index for as long as it lives.
  class Entry {
   public:
    // Throws std::bad_alloc if the table is full.
    Entry(ObjectTable& table, const void* object, std::span<const std::byte> memory = {});
    Entry(ObjectTable& table, const void* object, uint32_t chosen_index);  // One that is free.
    ~Entry();
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;

    [[nodiscard]] uint32_t index() const { return index_; }

   private:
    ObjectTable& table_;
    uint32_t index_;
  };

  // For checked mode: an index is used again only when no other is left, so a stale descriptor names nothing.
  void delay_reuse() { delays_reuse_ = true; }
  // Shaders no longer find the object, which keeps its index.
  void withdraw(uint32_t index) { slots()[index] = nullptr; }

  [[nodiscard]] const void* const* entries() const { return slots(); }
  // Where each entry's texels lie. These are only compared, so they are safe to read while an object is destroyed.
  [[nodiscard]] const std::span<const std::byte>* memories() const { return memory_slots(); }

 private:
  [[nodiscard]] const void** slots() const { return reinterpret_cast<const void**>(pages_.data()); }
  [[nodiscard]] std::span<const std::byte>* memory_slots() const {
    return reinterpret_cast<std::span<const std::byte>*>(slots() + base::table_size);
  }
  uint32_t insert(const void* object, std::span<const std::byte> memory);
  void erase(uint32_t index);

  base::Pages pages_{(sizeof(void*) + sizeof(std::span<const std::byte>)) * base::table_size};
  std::mutex mutex_;
  bool delays_reuse_ = false;
  uint32_t next_unused_ = 1;
  std::vector<uint32_t> free_indices_;
};

}  // namespace tuff::resource
