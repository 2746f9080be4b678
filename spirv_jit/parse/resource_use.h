// Which of its resources a module may write, found without compiling it. In doubt, the answer is yes.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/abi/binding_layout.h"

namespace tuff::spirv_jit {

struct ResourceUse {
  struct Binding {
    base::BindingLayout layout;
    bool is_written = false;
  };

  std::vector<Binding> bindings;
  bool follows_addresses = false;  // It can reach memory that no descriptor names.
};

ResourceUse find_resource_use(std::span<const uint32_t> spirv, std::span<const base::BindingLayout> bindings);

}  // namespace tuff::spirv_jit
