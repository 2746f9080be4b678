// Typed look-up in a pNext chain: `find_next<VkSamplerReductionModeCreateInfo>(info->pNext)` is null if it is absent.
#pragma once

#include "icd/structure_types.h"

namespace tuff::icd {

template <class Struct>
const Struct* find_next(const void* chain) {
  for (const auto* link = static_cast<const VkBaseInStructure*>(chain); link != nullptr; link = link->pNext) {
    if (link->sType == structure_type<Struct>) return reinterpret_cast<const Struct*>(link);
  }
  return nullptr;
}

// For the chain of a struct that the driver fills in.
template <class Struct>
Struct* find_next(void* chain) {
  return const_cast<Struct*>(find_next<Struct>(static_cast<const void*>(chain)));
}

}  // namespace tuff::icd
