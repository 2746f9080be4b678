#include "resource/object_table.h"

#include <new>

namespace tuff::resource {

ObjectTable::Entry::Entry(ObjectTable& table, const void* object, const void* owner)
    : table_(table), index_(table.insert(object, owner)) {}

ObjectTable::Entry::~Entry() { table_.erase(index_); }

uint32_t ObjectTable::insert(const void* object, const void* owner) {
  const std::lock_guard lock(mutex_);
  uint32_t index = next_unused_;
  if (!free_indices_.empty()) {
    index = free_indices_.back();
    free_indices_.pop_back();
  } else {
    if (next_unused_ == base::table_size) throw std::bad_alloc();
    // Erasing must not fail, so the room to note the index is made now.
    if (free_indices_.capacity() < next_unused_) free_indices_.reserve(2 * size_t{next_unused_});
    ++next_unused_;
  }
  slots()[index] = object;
  slots()[base::table_size + index] = owner;
  return index;
}

void ObjectTable::erase(uint32_t index) {
  const std::lock_guard lock(mutex_);
  slots()[index] = slots()[base::table_size + index] = nullptr;
  free_indices_.push_back(index);
}

}  // namespace tuff::resource
