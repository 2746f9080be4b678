#include "resource/memory.h"

#include <cinttypes>
#include <new>

#include "base/diagnostics/log.h"
#include "base/values/integer_math.h"

namespace tuff::resource {
namespace {

// Below this, a system call and a page of its own would cost more than the allocation.
constexpr uint64_t smallest_mapping_bytes = 64 << 10;
constexpr uint64_t huge_page_bytes = 2 << 20;

std::atomic<uint64_t> allocated_bytes = 0;

std::byte* align_pointer(void* pointer, uintptr_t alignment) {
  const auto value = reinterpret_cast<uintptr_t>(pointer);
  return static_cast<std::byte*>(pointer) + (base::align_up(value, alignment) - value);
}

}  // namespace

Storage::Storage(uint64_t size_bytes, bool is_shareable) {
  if (size_bytes > base::max_allocation_bytes) throw std::bad_alloc();
  const uint64_t with_tail_bytes = size_bytes + storage_tail_bytes;
  if (size_bytes < smallest_mapping_bytes) {
    small_.reset(std::calloc(with_tail_bytes + memory_alignment_bytes, 1));
    if (!small_) throw std::bad_alloc();
    data_ = align_pointer(small_.get(), memory_alignment_bytes);
  } else if (is_shareable) {
    large_ = base::Pages::shareable(with_tail_bytes);
    large_.prefer_large_pages(0, size_bytes);
    data_ = large_.data();
  } else if (size_bytes < huge_page_bytes) {
    large_ = base::Pages(with_tail_bytes);
    data_ = large_.data();
  } else {
    large_ = base::Pages(with_tail_bytes + huge_page_bytes);
    data_ = align_pointer(large_.data(), huge_page_bytes);
    // Only whole huge pages, so that the tail costs no more than it holds.
    large_.prefer_large_pages(data_ - large_.data(), size_bytes - size_bytes % huge_page_bytes);
  }
}

bool Storage::make_shareable(uint64_t size_bytes) {
  static_assert(smallest_mapping_bytes <= base::sparse_block_bytes);
  return large_.data() != nullptr &&
         large_.make_shareable(data_ - large_.data(), base::align_up(size_bytes, base::page_bytes()));
}

Memory::Memory(Heap& heap, uint64_t size_bytes, std::unique_ptr<base::ExternalMemory> external)
    : heap_(heap),
      size_bytes_(size_bytes),
      is_shareable_(external ? external->file() >= 0 : heap.expects_sparse_ranges_.load()),
      storage_(external ? 0 : size_bytes, is_shareable_),
      external_(std::move(external)) {
  allocated_bytes += heap.charge_for(size_bytes);
}

Memory::~Memory() {
  if (address_ != 0) heap_.addresses_.erase(address_);
  heap_.used_bytes_ -= heap_.charge_for(size_bytes_);
  allocated_bytes -= heap_.charge_for(size_bytes_);
}

base::Status Memory::make_shareable() {
  if (is_shareable_) return base::Done{};
  if (external_) return base::Error{base::ErrorKind::unsupported, "imported host memory cannot be bound sparsely"};
  if (!storage_.make_shareable(size_bytes_))
    return base::Error{base::ErrorKind::out_of_device_memory, "the system refused to map the memory again"};
  is_shareable_ = true;
  return base::Done{};
}

uint64_t Heap::charge_for(uint64_t size_bytes) const {
  return std::max(size_bytes, size_bytes_ / base::address_slot_count + 1);
}

uint64_t Heap::bytes_used_by_all() { return allocated_bytes; }

base::Result<std::unique_ptr<Memory>> Heap::allocate(uint64_t size_bytes, AddressRequest request,
                                                     std::unique_ptr<base::ExternalMemory> external) {
  const auto out_of_memory = [&](const char* cause) {
    return base::Error{base::ErrorKind::out_of_device_memory,
                       base::format_text("%" PRIu64 " bytes asked for, with %" PRIu64 " of %" PRIu64 " in use: %s",
                                         size_bytes, used_bytes(), size_bytes_, cause)};
  };

  const uint64_t charge_bytes = charge_for(size_bytes);
  uint64_t used = used_bytes_;
  do {
    if (charge_bytes > size_bytes_ - used) return out_of_memory("the heap is too small");
  } while (!used_bytes_.compare_exchange_weak(used, used + charge_bytes));

  std::unique_ptr<Memory> memory;
  try {
    memory.reset(new Memory(*this, size_bytes, std::move(external)));
  } catch (const std::bad_alloc&) {
    used_bytes_ -= charge_bytes;
    return out_of_memory("the system refused them");
  }

  const base::Result<uint64_t> address = addresses_.insert({memory->data(), size_bytes}, request);
  if (!address) return address.error();
  memory->address_ = *address;
  return memory;
}

}  // namespace tuff::resource
