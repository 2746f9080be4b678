#include "shader_store/shader.h"

#include <cstring>

#include "base/diagnostics/log.h"
#include "base/diagnostics/trace.h"
#include "base/settings.h"
#include "shader_store/disk_cache.h"
#include "shader_store/perf_map.h"
#include "shader_store/record.h"
#include "spirv_jit/compile.h"
#include "spirv_jit/explain/explain.h"
#include "spirv_jit/explain/locate.h"

namespace tuff::shader_store {
namespace {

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

std::atomic<bool> halves_precision = false;

spirv_jit::Mode this_mode() {
  const base::Settings& settings = base::settings();
  return {settings.checks, settings.checks, halves_precision,
          settings.shows_pixel_values ? settings.pixel : std::nullopt};
}

// Each mode counts as another compiler, so a stored shader is rebuilt on the way into it and on the way out.
Build this_build() {
  const spirv_jit::Mode mode = this_mode();
  uint64_t number = (mode.checks ? 1 : 0) | (mode.halves_relaxed_precision ? 2 : 0);
  if (mode.traced_pixel) number |= 4 | uint64_t{(*mode.traced_pixel)[0]} << 8 | uint64_t{(*mode.traced_pixel)[1]} << 32;
  return {spirv_jit::build_id() + number, base::cpu_level()};
}

spirv_jit::Request request_for(const Source& source) {
  return {source.stage,
          source.spirv,
          source.entry_point,
          source.specialization,
          source.bindings,
          source.subgroup_size,
          source.dropped_locations,
          base::cpu_level(),
          this_mode(),
          {},
          source.heap_mappings};
}

// Null if it is turned off.
const DiskCache* disk_cache() {
  static const DiskCache* const cache = []() -> const DiskCache* {
    const base::Settings& settings = base::settings();
    if (settings.cache_folder.empty() || !settings.trusts_binaries) return nullptr;
    const auto* opened = new DiskCache(settings.cache_folder);
    if (const std::optional<std::string>& reason = opened->why_unusable())
      base::log(base::LogLevel::info, "the disk cache in %s is not used: %s", settings.cache_folder.c_str(),
                reason->c_str());
    return opened;
  }();
  return cache;
}

void log_creation(const char* verb, const Shader& shader, uint64_t start_ns) {
  if (base::is_tracing()) base::trace(verb + (" " + shader.describe()), "shader", start_ns);
  if (!base::log_enabled(base::LogLevel::info)) return;
  base::log(base::LogLevel::info, "%s %s in %.2f ms: its binary has %zu bytes", verb, shader.describe().c_str(),
            static_cast<double>(base::trace_clock_ns() - start_ns) / 1e6, shader.binary().size());
}

// Where it may not, the call that creates a shader must be the one to fail.
bool may_execute_code() {
  static const auto& trial = *new base::Result<CodeMemory>(place_code(std::array<std::byte, 1>{}));
  return static_cast<bool>(trial);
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

void Shader::set_name(std::string name) const {
  {
    const std::lock_guard lock(name_mutex_);
    name_ = std::move(name);
  }
  tell_perf();
}

std::string Shader::name() const {
  const std::lock_guard lock(name_mutex_);
  return name_;
}

std::string Shader::describe() const {
  const std::string given = name();
  const std::string what =
      given.empty() ? base::format_text("%016llx", static_cast<unsigned long long>(key_[0])) : '"' + given + '"';
  return base::name_of(program_.info.stage) + (" shader " + what);
}

std::string Shader::locate(uint32_t word_offset) const {
  return spirv_jit::locate_instruction(source()->spirv, word_offset);
}

std::string Shader::describe_variable(uint32_t id) const { return spirv_jit::describe_variable(source()->spirv, id); }

std::string Shader::string(uint32_t id) const { return spirv_jit::string_of(source()->spirv, id); }

const spirv_jit::ResourceUse& Shader::resource_use() const {
  if (knows_use_) return use_;
  const std::lock_guard lock(use_mutex_);
  if (knows_use_) return use_;
  const base::Result<Source> inputs = source();
  use_ = inputs && inputs->heap_mappings.empty() ? spirv_jit::find_resource_use(inputs->spirv, inputs->bindings)
                                                 : spirv_jit::ResourceUse{.follows_addresses = true};
  knows_use_ = true;
  return use_;
}

void Shader::tell_perf() const {
  if (base::settings().writes_perf_map && is_finished_) add_to_perf_map(code_.get(), code_bytes_, describe());
}

std::vector<base::HeapMapping> Shader::heap_mappings() const {
  if (!has_heap_mappings(inputs_.empty() ? read_record(record_)->inputs : inputs_)) return {};
  const base::Result<Source> inputs = source();
  return inputs ? inputs->heap_mappings : std::vector<base::HeapMapping>{};
}

void halve_relaxed_precision() { halves_precision = true; }

base::Result<Source> Shader::source() const {
  return read_inputs(inputs_.empty() ? read_record(record_)->inputs : inputs_);
}

base::Result<spirv_jit::Listings> Shader::listings() const {
  const base::Result<Source> inputs = source();
  if (!inputs) return inputs.error();
  spirv_jit::Listings listings;
  if (const auto compiled = spirv_jit::compile(request_for(*inputs), &listings); !compiled) return compiled.error();
  return listings;
}

base::Status Shader::place(std::vector<std::byte> record, std::span<const std::byte> code) const {
  base::Result<CodeMemory> placed = place_code(code);
  if (!placed) return placed.error();
  record_ = std::move(record);
  code_ = std::move(*placed);
  code_bytes_ = code.size();
  program_.entry = reinterpret_cast<base::ShaderEntry>(code_.get());
  is_finished_ = true;
  tell_perf();
  return base::Done{};
}

base::Result<SharedShader> Shader::from_record(std::vector<std::byte> record) {
  const base::Result<Record> parts = read_record(record);
  if (!parts) return parts.error();
  if (parts->result.size() <= sizeof(base::ShaderInfo)) {
    return base::Error{base::ErrorKind::incompatible, "the shader binary holds no code"};
  }
  const std::shared_ptr<Shader> shader(new Shader);
  shader->key_ = key_of(parts->inputs);
  std::memcpy(static_cast<void*>(&shader->program_.info), parts->result.data(), sizeof(base::ShaderInfo));
  shader->program_.owner = shader.get();
  const base::Status placed = shader->place(std::move(record), parts->result.subspan(sizeof(base::ShaderInfo)));
  if (!placed) return placed.error();
  live_shaders().insert(shader);
  return SharedShader(shader);
}

base::Result<SharedShader> Shader::begin(const Source& source) {
  const uint64_t start = base::trace_clock_ns();
  std::vector<std::byte> inputs = write_inputs(source);
  const Key key = key_of(inputs);
  if (SharedShader live = live_shaders().find(key)) return live;
  const bool explains = base::log_enabled(base::LogLevel::debug);
  if (const DiskCache* const cache = disk_cache(); cache != nullptr && !explains) {
    if (base::Result<SharedShader> cached = from_record(cache->find(this_build(), inputs))) {
      log_creation("found in the disk cache", **cached, start);
      return cached;
    }
  }

  const spirv_jit::Request request = request_for(source);
  base::Result<spirv_jit::Translated> translated = spirv_jit::translate_module(request);
  if (!translated) return translated.error();
  const std::shared_ptr<Shader> shader(new Shader);
  shader->key_ = key;
  shader->inputs_ = std::move(inputs);
  shader->program_ = {.info = translated->info, .owner = shader.get()};
  shader->translated_ = std::make_unique<spirv_jit::Translated>(std::move(*translated));
  if (base::is_tracing()) base::trace("translated " + shader->describe(), "shader", start);
  if (explains || !shader->translated_->surely_fits_stack || !may_execute_code()) {
    if (const base::Status finished = shader->finish(); !finished) return finished.error();
  }
  if (explains) log_lines(spirv_jit::explain(request));
  live_shaders().insert(shader);
  return SharedShader(shader);
}

base::Status Shader::generate() const {
  if (is_finished_) return base::Done{};
  const uint64_t start = base::trace_clock_ns();
  const base::Result<spirv_jit::Compiled> compiled = spirv_jit::generate_code(*translated_);
  if (!compiled) return compiled.error();
  program_.info.stack_bytes = compiled->info.stack_bytes;
  program_.info.paired_entry_bytes = compiled->info.paired_entry_bytes;
  program_.info.switches_calls = compiled->info.switches_calls;
  program_.info.runs_whole_workgroup = compiled->info.runs_whole_workgroup;
  base::Status placed = place(write_record(this_build(), inputs_, compiled->info, compiled->code), compiled->code);
  if (!placed) return placed;
  translated_.reset();
  if (const DiskCache* const cache = disk_cache()) cache->store(record_);
  log_creation("compiled", *this, start);
  base::flush_trace();
  return base::Done{};
}

base::Status Shader::finish() const {
  if (is_finished_) return base::Done{};
  const std::lock_guard lock(finish_mutex_);
  return generate();
}

void Shader::finish_unless_busy() const noexcept {
  if (is_finished_) return;
  const std::unique_lock lock(finish_mutex_, std::try_to_lock);
  try {
    if (lock) std::ignore = generate();
  } catch (const std::exception&) {
    return;  // It stays unfinished, so `finish` will meet the failure again.
  }
}

base::Status finish_all(std::span<const SharedShader> shaders) {
  // From the last, since a BackgroundCompiler works from the first.
  for (size_t index = shaders.size(); index-- > 0;) shaders[index]->finish_unless_busy();
  for (const SharedShader& shader : shaders) {
    if (const base::Status finished = shader->finish(); !finished)
      return base::Error{finished.error().kind, shader->describe() + ": " + finished.error().message};
  }
  return base::Done{};
}

base::Result<SharedShader> Shader::compile(const Source& source) {
  base::Result<SharedShader> shader = begin(source);
  if (!shader) return shader;
  if (const base::Status finished = (*shader)->finish(); !finished) return finished.error();
  return shader;
}

base::Result<SharedShader> Shader::load(std::span<const std::byte> binary) {
  const uint64_t start = base::trace_clock_ns();
  const base::Result<Record> record = read_record(binary);
  if (!record) return record.error();
  if (record->build != this_build() || !base::settings().trusts_binaries) {
    const base::Result<Source> source = read_inputs(record->inputs);
    if (!source) return source.error();
    base::Result<SharedShader> rebuilt = compile(*source);
    if (rebuilt || rebuilt.error().kind == base::ErrorKind::out_of_host_memory) return rebuilt;
    return base::Error{base::ErrorKind::incompatible,
                       "the shader binary cannot be rebuilt: " + rebuilt.error().message};
  }
  if (SharedShader live = live_shaders().find(key_of(record->inputs)); live && live->is_finished()) return live;
  base::Result<SharedShader> shader = from_record({binary.begin(), binary.end()});
  if (shader) log_creation("loaded", **shader, start);
  return shader;
}

}  // namespace tuff::shader_store
