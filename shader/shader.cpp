#include "shader/shader.h"

#include <chrono>
#include <cstring>

#include "base/diagnostics.h"
#include "shader/record.h"
#include "spirv_jit/compile.h"
#include "spirv_jit/explain/explain.h"

namespace tuff::shader {
namespace {

using Clock = std::chrono::steady_clock;

// The shaders that exist now. Many pipelines are made from one module, and all but the first then cost only a hash.
class LiveShaders {
 public:
  SharedShader find(const Key& key) {
    const std::lock_guard lock(mutex_);
    const auto found = shaders_.find(key);
    return found == shaders_.end() ? nullptr : found->second.lock();
  }

  void insert(const SharedShader& shader) {
    const std::lock_guard lock(mutex_);
    if (shaders_.size() >= next_sweep_) {
      std::erase_if(shaders_, [](const auto& entry) { return entry.second.expired(); });
      next_sweep_ = 2 * shaders_.size() + 64;
    }
    shaders_[shader->key()] = shader;
  }

 private:
  std::mutex mutex_;
  std::map<Key, std::weak_ptr<const Shader>> shaders_;
  size_t next_sweep_ = 0;
};

LiveShaders& live_shaders() {
  static LiveShaders& shaders = *new LiveShaders;  // Never destroyed: static destructors may still make shaders.
  return shaders;
}

Build this_build() { return {spirv_jit::build_id(), base::cpu_level()}; }

spirv_jit::Request request_for(const Source& source) {
  return {source.stage,    source.spirv,         source.entry_point,       source.specialization,
          source.bindings, source.subgroup_size, source.dropped_locations, base::cpu_level()};
}

void log_creation(const char* verb, const Shader& shader, Clock::time_point start) {
  const std::chrono::duration<double, std::milli> time = Clock::now() - start;
  base::log(base::LogLevel::info, "%s %s shader %016llx in %.2f ms: its binary has %zu bytes", verb,
            spirv_jit::stage_name(shader.program().info.stage), static_cast<unsigned long long>(shader.key()[0]),
            time.count(), shader.binary().size());
}

void log_lines(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    base::log(base::LogLevel::debug, "  %s", base::printable(line).c_str());
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
}

}  // namespace

uint32_t unread_locations(const Source& source, const Source* next) {
  const auto own = spirv_jit::declared_locations(request_for(source));
  if (!own || own->outputs == 0) return 0;
  if (next == nullptr) return own->outputs;
  const auto others = spirv_jit::declared_locations(request_for(*next));
  return others ? own->outputs & ~others->inputs : 0;
}

base::Result<Source> Shader::source() const { return read_inputs(read_record(record_)->inputs); }

base::Result<spirv_jit::Listings> Shader::listings() const {
  const base::Result<Source> inputs = source();
  if (!inputs) return inputs.error();
  spirv_jit::Listings listings;
  if (const auto compiled = spirv_jit::compile(request_for(*inputs), &listings); !compiled) return compiled.error();
  return listings;
}

base::Result<SharedShader> Shader::from_record(std::vector<std::byte> record) {
  const std::shared_ptr<Shader> shader(new Shader);
  shader->record_ = std::move(record);
  const base::Result<Record> parts = read_record(shader->record_);
  if (!parts) return parts.error();
  if (parts->result.size() <= sizeof(base::ShaderInfo)) {
    return base::Error{base::ErrorKind::incompatible, "the shader binary holds no code"};
  }
  base::Result<CodeMemory> code = place_code(parts->result.subspan(sizeof(base::ShaderInfo)));
  if (!code) return code.error();

  shader->key_ = key_of(parts->inputs);
  shader->code_ = std::move(*code);
  shader->code_bytes_ = parts->result.size() - sizeof(base::ShaderInfo);
  shader->program_.entry = reinterpret_cast<base::ShaderEntry>(shader->code_.get());
  std::memcpy(static_cast<void*>(&shader->program_.info), parts->result.data(), sizeof(base::ShaderInfo));
  live_shaders().insert(shader);
  return SharedShader(shader);
}

base::Result<SharedShader> Shader::compile(const Source& source) {
  const Clock::time_point start = Clock::now();
  const std::vector<std::byte> inputs = write_inputs(source);
  if (SharedShader live = live_shaders().find(key_of(inputs))) return live;

  const spirv_jit::Request request = request_for(source);
  const base::Result<spirv_jit::Compiled> compiled = spirv_jit::compile(request);
  if (!compiled) return compiled.error();
  base::Result<SharedShader> shader = from_record(write_record(this_build(), inputs, compiled->info, compiled->code));
  if (shader) log_creation("compiled", **shader, start);
  if (base::log_enabled(base::LogLevel::debug)) log_lines(spirv_jit::explain(request));
  return shader;
}

base::Result<SharedShader> Shader::load(std::span<const std::byte> binary) {
  const Clock::time_point start = Clock::now();
  const base::Result<Record> record = read_record(binary);
  if (!record) return record.error();
  if (record->build != this_build()) {
    const base::Result<Source> source = read_inputs(record->inputs);
    if (!source) return source.error();
    base::Result<SharedShader> rebuilt = compile(*source);
    if (rebuilt || rebuilt.error().kind == base::ErrorKind::out_of_host_memory) return rebuilt;
    return base::Error{base::ErrorKind::incompatible,
                       "the shader binary cannot be rebuilt: " + rebuilt.error().message};
  }
  if (SharedShader live = live_shaders().find(key_of(record->inputs))) return live;
  base::Result<SharedShader> shader = from_record({binary.begin(), binary.end()});
  if (shader) log_creation("loaded", **shader, start);
  return shader;
}

}  // namespace tuff::shader
