// What is needed to compile a module that comes without an application.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/abi/binding_layout.h"
#include "base/abi/program.h"
#include "base/values/result.h"

namespace tuff::spirv_jit {

struct EntryPoint {
  base::Stage stage;
  std::string name;
};

struct Survey {
  std::vector<EntryPoint> entry_points;       // Of the stages that Tuff has.
  std::vector<base::BindingLayout> bindings;  // A layout that fits the module.
};

base::Result<Survey> survey(std::span<const uint32_t> spirv);

}  // namespace tuff::spirv_jit
