// The instruction sets that kernels and shaders are built for, and how one of them is chosen at run time.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace tuff::base {

// Stored in shader records, so the values never change. `portable` is every other architecture's baseline.
enum class CpuLevel : uint32_t { portable = 1, v2 = 2, v3 = 3, v4 = 4 };

const char* cpu_level_name(CpuLevel level);
std::optional<CpuLevel> parse_cpu_level(std::string_view name);

// The best level that this CPU runs and this build has kernels for, up to `ceiling`. Nothing if there is none.
std::optional<CpuLevel> best_cpu_level(CpuLevel ceiling = CpuLevel::v4);

// The level in use: the best one, lowered by TUFF_CPU. The driver offers no device where there is none.
CpuLevel cpu_level();

}  // namespace tuff::base

// TUFF_FOR_EACH_CPU_LEVEL(X) expands to X(v2) X(v3) ... for each level in this build. Use it to declare each level's
// kernel table and to switch on cpu_level().
#include "base/built_levels.h"
