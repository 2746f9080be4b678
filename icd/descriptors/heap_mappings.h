// How a shader's sets and bindings are found in descriptor heaps.
#pragma once

#include <vector>

#include "base/abi/binding_layout.h"
#include "base/values/result.h"

namespace tuff::icd {

// From the pNext chain of a shader or a pipeline's stage.
base::Result<std::vector<base::HeapMapping>> read_heap_mappings(const void* next);

}  // namespace tuff::icd
