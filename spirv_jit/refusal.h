// How the compiler gives up on a module, and the limits past which it does. A Refusal never leaves this folder:
// compile() turns it into an error value.
#pragma once

#include <cstdint>

#include "base/values/result.h"

namespace tuff::spirv_jit {

inline constexpr uint32_t max_module_words = 4U << 20;
inline constexpr uint32_t max_id_bound = 4'194'303;
inline constexpr uint32_t max_type_depth = 255;
inline constexpr uint32_t max_nesting = 4096;  // Constructs, switch cases and calls together.
inline constexpr uint32_t max_operations = 1U << 20;
inline constexpr uint32_t max_translation_steps = 40U << 20;
inline constexpr uint32_t max_variable_scalars = 1U << 18;

struct Refusal {
  base::Error error;
  bool has_place = false;
};

[[noreturn]] void refuse(const char* format, ...) __attribute__((format(printf, 1, 2)));
[[noreturn]] void refuse_unsupported(const char* format, ...) __attribute__((format(printf, 1, 2)));

}  // namespace tuff::spirv_jit
