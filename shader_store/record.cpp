#include "shader_store/record.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <cstring>
#include <tuple>

#include "base/diagnostics/log.h"
#include "spirv_jit/compile.h"

namespace tuff::shader_store {
namespace {

struct Header {
  std::array<uint8_t, 16> uuid;
  uint64_t checksum;  // Of everything after this field.
  uint32_t version;
  base::CpuLevel cpu_level;
  uint64_t compiler;
  uint32_t inputs_bytes;
  uint32_t result_bytes;
};

struct InputsHeader {
  uint32_t stage;
  uint32_t subgroup_size;
  uint32_t dropped_locations;
  uint32_t spirv_words;
  uint32_t specialization_count;
  uint32_t binding_count;
  uint32_t entry_point_bytes;
};

template <class T>
void append(std::vector<std::byte>& out, std::span<const T> items) {
  static_assert(std::has_unique_object_representations_v<T>, "padding would make equal records differ");
  const std::span<const std::byte> bytes = std::as_bytes(items);
  out.insert(out.end(), bytes.begin(), bytes.end());
}

// Moves `count` items from the front of `bytes`, if there are that many.
template <class Container>
bool take(std::span<const std::byte>& bytes, size_t count, Container& items) {
  const size_t size_bytes = count * sizeof(items[0]);
  if (size_bytes > bytes.size()) return false;
  items.resize(count);
  if (count != 0) std::memcpy(items.data(), bytes.data(), size_bytes);
  bytes = bytes.subspan(size_bytes);
  return true;
}

template <class T>
T read_front(std::span<const std::byte> bytes) {
  T value{};
  if (bytes.size() >= sizeof(T)) std::memcpy(&value, bytes.data(), sizeof(T));
  return value;
}

uint64_t checksum_of(std::span<const std::byte> record) {
  const std::span<const std::byte> covered = record.subspan(offsetof(Header, version));
  return XXH3_64bits(covered.data(), covered.size());
}

base::Error incompatible(std::string message) { return {base::ErrorKind::incompatible, std::move(message)}; }

}  // namespace

std::vector<std::byte> write_inputs(const Source& source) {
  std::vector<base::BindingLayout> bindings = spirv_jit::declared_bindings(source.spirv, source.bindings);
  std::ranges::sort(bindings, {},
                    [](const base::BindingLayout& layout) { return std::tuple(layout.set, layout.binding); });
  std::vector<SpecializationValue> specialization = source.specialization;
  std::ranges::sort(specialization, {}, &SpecializationValue::id);

  const auto count = [](const auto& items) { return static_cast<uint32_t>(items.size()); };
  const InputsHeader header{static_cast<uint32_t>(source.stage),
                            source.subgroup_size,
                            source.dropped_locations,
                            count(source.spirv),
                            count(specialization),
                            count(bindings),
                            count(source.entry_point)};
  std::vector<std::byte> inputs;
  append(inputs, std::span(&header, 1));
  append<uint32_t>(inputs, source.spirv);
  append<SpecializationValue>(inputs, specialization);
  append<base::BindingLayout>(inputs, bindings);
  append<char>(inputs, source.entry_point);
  append<base::HeapMapping>(inputs, source.heap_mappings);
  return inputs;
}

base::Result<Source> read_inputs(std::span<const std::byte> inputs) {
  const auto header = read_front<InputsHeader>(inputs);
  Source source{.stage = static_cast<base::Stage>(header.stage),
                .subgroup_size = header.subgroup_size,
                .dropped_locations = header.dropped_locations};
  inputs = inputs.subspan(std::min(inputs.size(), sizeof(header)));
  const bool is_whole = take(inputs, header.spirv_words, source.spirv) &&
                        take(inputs, header.specialization_count, source.specialization) &&
                        take(inputs, header.binding_count, source.bindings) &&
                        take(inputs, header.entry_point_bytes, source.entry_point) &&
                        take(inputs, inputs.size() / sizeof(base::HeapMapping), source.heap_mappings);
  if (!is_whole) return incompatible("the inputs in the shader binary are cut short");
  return source;
}

bool has_heap_mappings(std::span<const std::byte> inputs) {
  const auto header = read_front<InputsHeader>(inputs);
  return inputs.size() > sizeof(header) + header.spirv_words * sizeof(uint32_t) +
                             header.specialization_count * sizeof(SpecializationValue) +
                             header.binding_count * sizeof(base::BindingLayout) + header.entry_point_bytes;
}

Key key_of(const Source& source) { return key_of(write_inputs(source)); }

Key key_of(std::span<const std::byte> bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return {hash.low64, hash.high64};
}

std::vector<std::byte> write_record(Build build, std::span<const std::byte> inputs, const base::ShaderInfo& info,
                                    std::span<const std::byte> code) {
  const Header header{binary_uuid,
                      0,
                      binary_version,
                      build.cpu_level,
                      build.compiler,
                      static_cast<uint32_t>(inputs.size()),
                      static_cast<uint32_t>(sizeof(info) + code.size())};
  std::vector<std::byte> record;
  append(record, std::span(&header, 1));
  append(record, inputs);
  append(record, std::span(&info, 1));
  append(record, code);
  const uint64_t checksum = checksum_of(record);
  std::memcpy(record.data() + offsetof(Header, checksum), &checksum, sizeof(checksum));
  return record;
}

size_t record_size(std::span<const std::byte> bytes) {
  const auto header = read_front<Header>(bytes);
  return header.uuid == binary_uuid ? sizeof(Header) + header.inputs_bytes + header.result_bytes : 0;
}

base::Result<Record> read_record(std::span<const std::byte> bytes) {
  const auto header = read_front<Header>(bytes);
  if (header.uuid != binary_uuid) return incompatible("the data is not a Tuff shader binary");
  if (record_size(bytes) != bytes.size()) {
    return incompatible(base::format_text("the shader binary has %zu bytes, but its header says %zu", bytes.size(),
                                          record_size(bytes)));
  }
  if (header.checksum != checksum_of(bytes)) return incompatible("the shader binary is damaged: its checksum is wrong");
  if (header.version == 0 || header.version > binary_version) {
    return incompatible(base::format_text("the shader binary has version %u, but this Tuff reads up to %u",
                                          header.version, binary_version));
  }
  return Record{{header.compiler, header.cpu_level},
                bytes.subspan(sizeof(Header), header.inputs_bytes),
                bytes.last(header.result_bytes)};
}

}  // namespace tuff::shader_store
