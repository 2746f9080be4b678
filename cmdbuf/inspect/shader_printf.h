// debugPrintfEXT's formats: those of C for numbers, with l for 64 bits and v2 to v4 for vectors.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include "base/abi/inspection.h"
#include "base/abi/shader_abi.h"

namespace tuff::cmdbuf {

// Each value is a double's bits or a widened integer. A conversion that is unknown or has no value stays as text.
std::string format_shader_printf(std::string_view format, std::span<const uint64_t> values);

// For base::DeviceTables::inspect, and an inspection of the kind `print`.
void print_for_shader(const base::Invocation* invocation, const base::InspectCall* call) noexcept;

}  // namespace tuff::cmdbuf
