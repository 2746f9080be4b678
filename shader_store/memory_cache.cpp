#include "shader_store/record.h"
#include "shader_store/shader.h"

namespace tuff::shader_store {

SharedShader MemoryCache::find(const Source& source) const {
  const Key key = key_of(source);
  const std::lock_guard lock(mutex_);
  const auto found = shaders_.find(key);
  return found == shaders_.end() ? nullptr : found->second;
}

SharedShader MemoryCache::find_by_module(const Key& identifier) const {
  const std::lock_guard lock(mutex_);
  const auto found = by_module_.find(identifier);
  return found == by_module_.end() ? nullptr : found->second;
}

void MemoryCache::insert(const SharedShader& shader) {
  const base::Result<Source> source = shader->source();
  const std::lock_guard lock(mutex_);
  if (source) by_module_.emplace(key_of(std::as_bytes(std::span(source->spirv))), shader);
  shaders_.emplace(shader->key(), shader);
}

// A copy, so that two caches are never locked at once.
std::vector<SharedShader> MemoryCache::contents() const {
  const std::lock_guard lock(mutex_);
  std::vector<SharedShader> shaders;
  for (const auto& [key, shader] : shaders_) shaders.push_back(shader);
  return shaders;
}

void MemoryCache::merge(const MemoryCache& other) {
  for (const SharedShader& shader : other.contents()) insert(shader);
}

std::vector<std::byte> MemoryCache::store(size_t max_bytes) const {
  std::vector<std::byte> data;
  const std::vector<SharedShader> shaders = contents();
  std::ignore = finish_all(shaders);  // A cache may leave anything out.
  for (const SharedShader& shader : shaders) {
    if (!shader->is_finished()) continue;
    const std::span<const std::byte> record = shader->binary();
    if (record.size() <= max_bytes - data.size()) data.insert(data.end(), record.begin(), record.end());
  }
  return data;
}

void MemoryCache::load(std::span<const std::byte> data) {
  for (size_t size = record_size(data); size != 0 && size <= data.size(); size = record_size(data)) {
    if (const base::Result<SharedShader> shader = Shader::load(data.first(size))) insert(*shader);
    data = data.subspan(size);
  }
}

}  // namespace tuff::shader_store
