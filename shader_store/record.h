// The stored form of a shader: a header, the inputs of its compile, and the result. docs/compiler.md gives the layout.
// The inputs keep their form from one Tuff to the next, so a record whose code does not fit can be compiled again.
#pragma once

#include "base/cpu/cpu_level.h"
#include "shader_store/shader.h"

namespace tuff::shader_store {

// What the machine code depends on besides the inputs.
struct Build {
  uint64_t compiler = 0;
  base::CpuLevel cpu_level = base::CpuLevel::portable;

  bool operator==(const Build&) const = default;
};

// Points into the bytes that it was read from.
struct Record {
  Build build;
  std::span<const std::byte> inputs;
  std::span<const std::byte> result;  // The ShaderInfo, then the code.
};

// Equal bytes for sources that differ only in what cannot matter, such as the order of their bindings.
std::vector<std::byte> write_inputs(const Source& source);
base::Result<Source> read_inputs(std::span<const std::byte> inputs);
bool has_heap_mappings(std::span<const std::byte> inputs);

std::vector<std::byte> write_record(Build build, std::span<const std::byte> inputs, const base::ShaderInfo& info,
                                    std::span<const std::byte> code);
// Checks the header, the size and the checksum.
base::Result<Record> read_record(std::span<const std::byte> bytes);
// The size that the record at the start of `bytes` claims, or zero if none starts there.
size_t record_size(std::span<const std::byte> bytes);

}  // namespace tuff::shader_store
