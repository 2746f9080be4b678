// Takes what checked shaders say of themselves.
#pragma once

#include "base/abi/inspection.h"
#include "base/abi/shader_abi.h"

namespace tuff::check {

// For base::DeviceTables::inspect, whose `inspector` is the Checker.
void inspect_shader(const base::Invocation* invocation, const base::InspectCall* call) noexcept;

}  // namespace tuff::check
