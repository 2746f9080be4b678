#include "icd/allocator.h"

#include <cstdlib>

#include "base/values/integer_math.h"

namespace tuff::icd {

void* Allocator::allocate(size_t size_bytes, size_t alignment, VkSystemAllocationScope scope) const {
  void* memory = callbacks_.pfnAllocation != nullptr
                     ? callbacks_.pfnAllocation(callbacks_.pUserData, size_bytes, alignment, scope)
                     : std::aligned_alloc(alignment, base::align_up(size_bytes, alignment));
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

void Allocator::free(void* memory) const {
  if (callbacks_.pfnFree != nullptr) {
    callbacks_.pfnFree(callbacks_.pUserData, memory);
  } else {
    std::free(memory);
  }
}

}  // namespace tuff::icd
