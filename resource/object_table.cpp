#include "resource/object_table.h"

#include <new>

namespace tuff::resource {

ObjectTable::Entry::Entry(ObjectTable& table, const void* object, std::span<const std::byte> memory)
    : table_(table), index_(table.insert(object, memory)) {}

ObjectTable::Entry::Entry(ObjectTable& table, const void* object, uint32_t chosen_index)
    : table_(table), index_(chosen_index) {
  table.slots()[index_] = object;
}

ObjectTable::Entry::~Entry() { table_.erase(index_); }

uint32_t ObjectTable::insert(const void* object, std::span<const std::byte> memory) {
  const std::lock_guard lock(mutex_);
  uint32_t index = next_unused_;
  if (!free_indices_.empty() && !(delays_reuse_ && next_unused_ != first_chosen_index)) {
    index = free_indices_.back();
    free_indices_.pop_back();
  } else {
    if (next_unused_ == first_chosen_index) throw std::bad_alloc();
    // Erasing must not fail, so the room to note the index is made now.
    if (free_indices_.capacity() < next_unused_) free_indices_.reserve(2 * size_t{next_unused_});
    ++next_unused_;
  }
  slots()[index] = object;
  memory_slots()[index] = memory;
  return index;
}

void ObjectTable::erase(uint32_t index) {
  const std::lock_guard lock(mutex_);
  slots()[index] = nullptr;
  memory_slots()[index] = {};
  if (index < first_chosen_index) free_indices_.push_back(index);
}

}  // namespace tuff::resource
