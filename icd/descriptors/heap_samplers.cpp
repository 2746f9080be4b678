#include "icd/descriptors/heap_samplers.h"

#include <cstring>

namespace tuff::icd {
namespace {

constexpr uint32_t first_embedded_index = resource::ObjectTable::first_chosen_index;
constexpr uint32_t embedded_index_count = base::table_size - first_embedded_index;

// Without the padding at its end. Stored shaders hold these bytes.
constexpr size_t sampler_state_bytes = offsetof(texel::SamplerState, seamless_cube) + 1;
static_assert(sampler_state_bytes == 70);

}  // namespace

HeapSamplers::Words HeapSamplers::to_words(const texel::SamplerState& state) {
  Words words{};
  std::memcpy(words.data(), &state, sampler_state_bytes);
  return words;
}

uint32_t HeapSamplers::index_of(const texel::SamplerState& state) {
  const std::lock_guard lock(mutex_);
  return written_.try_emplace(to_words(state), table_, state).first->second.entry.index();
}

void HeapSamplers::embed(const texel::SamplerState& state, base::HeapMapping& mapping) {
  mapping.embedded_sampler = to_words(state);
  const uint64_t hash = shader_store::key_of(std::as_bytes(std::span(mapping.embedded_sampler)))[0];
  mapping.embedded_sampler_index = first_embedded_index + hash % embedded_index_count;
}

uint32_t HeapSamplers::place_embedded(const Words& words, uint32_t wanted_index) {
  const std::lock_guard lock(mutex_);
  if (const auto known = embedded_.find(words); known != embedded_.end()) return known->second.entry.index();
  if (embedded_.size() == embedded_index_count) throw std::bad_alloc();
  uint32_t step = wanted_index - first_embedded_index;
  while (table_.entries()[first_embedded_index + step % embedded_index_count] != nullptr) ++step;
  texel::SamplerState state;
  std::memcpy(static_cast<void*>(&state), words.data(), sampler_state_bytes);
  return embedded_.try_emplace(words, table_, state, first_embedded_index + step % embedded_index_count)
      .first->second.entry.index();
}

base::Result<shader_store::SharedShader> HeapSamplers::adopt(const shader_store::SharedShader& shader) {
  std::vector<base::HeapMapping> mappings = shader->heap_mappings();
  bool has_moved = false;
  for (base::HeapMapping& mapping : mappings) {
    uint32_t& index = mapping.embedded_sampler_index;
    if (index == 0) continue;
    const uint32_t placed = place_embedded(mapping.embedded_sampler, index);
    has_moved |= std::exchange(index, placed) != placed;
  }
  if (!has_moved) return shader;
  base::Result<shader_store::Source> source = shader->source();
  if (!source) return source.error();
  source->heap_mappings = std::move(mappings);
  return shader_store::Shader::compile(*source);
}

std::optional<uint32_t> HeapSamplers::take_border_index(std::optional<uint32_t> wanted) {
  const std::lock_guard lock(mutex_);
  uint32_t index = wanted.value_or(0);
  if (!wanted && border_indices_.contains(index)) {
    index = static_cast<uint32_t>(border_indices_.size());
    while (border_indices_.contains(index)) --index;
  }
  return border_indices_.insert(index).second ? std::optional(index) : std::nullopt;
}

void HeapSamplers::free_border_index(uint32_t index) {
  const std::lock_guard lock(mutex_);
  border_indices_.erase(index);
}

}  // namespace tuff::icd
