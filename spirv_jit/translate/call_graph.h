// What can be told of an entry point's functions without translating them.
#pragma once

#include <unordered_map>

#include "spirv_jit/parse/module.h"

namespace tuff::spirv_jit::translate {

struct FunctionFacts {
  uint32_t call_sites = 0;
  uint64_t rough_size = 0;  // In operations of the IR, with all its calls inlined. It saturates.
  bool emits_vertices = false;
};

std::unordered_map<Id, FunctionFacts> survey_functions(const Module& module, Id entry_function);

}  // namespace tuff::spirv_jit::translate
