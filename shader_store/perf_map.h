// TUFF_PERF_MAP: tells perf what lies at an address that no file is mapped to.
#pragma once

#include <cstddef>
#include <string_view>

namespace tuff::shader_store {

void add_to_perf_map(const void* code, size_t size_bytes, std::string_view name);

}  // namespace tuff::shader_store
