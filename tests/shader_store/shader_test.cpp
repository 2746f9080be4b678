#include "shader_store/shader.h"

#include <sys/wait.h>
#include <unistd.h>

#include <fstream>
#include <thread>

#include "shader_store/background_compiler.h"
#include "shader_store/record.h"
#include "spirv_jit/compile.h"
#include "tests/support/catch.h"
#include "tests/support/spirv.h"

namespace tuff::shader_store {
namespace {

using Bytes = std::vector<std::byte>;

// A vertex shader that outputs specialisation constant 0.
Source source_giving(uint32_t answer) {
  return {.spirv = test::compile_glsl("vert", R"(#version 450
            layout(constant_id = 0) const uint answer = 0;
            layout(binding = 1) uniform Unused { uint unused; };
            layout(location = 0) out uint result;
            void main() { result = answer; })"),
          .entry_point = "main",
          .specialization = {{0, 4, answer}},
          .bindings = {{.binding = 1, .count = 1}}};
}

SharedShader must(const base::Result<SharedShader>& shader) {
  if (!shader) FAIL(shader.error().message);
  return *shader;
}

// The shader is gone afterwards, so that loading the bytes cannot find it alive.
Bytes binary_giving(uint32_t answer) {
  const SharedShader shader = must(Shader::compile(source_giving(answer)));
  return {shader->binary().begin(), shader->binary().end()};
}

uint32_t answer_of(const SharedShader& shader) {
  std::array<base::LaneWords, base::slot::count> outputs{};
  base::Invocation invocation{.running_lanes = 1, .outputs = outputs.data()};
  shader->program().entry(&invocation);
  return outputs[0].lane[0];
}

bool is_incompatible(std::span<const std::byte> binary) {
  const base::Result<SharedShader> shader = Shader::load(binary);
  return !shader && shader.error().kind == base::ErrorKind::incompatible;
}

// As /proc/self/maps writes them.
std::string permissions_at(uintptr_t address) {
  std::ifstream maps("/proc/self/maps");
  uintptr_t start = 0;
  uintptr_t end = 0;
  char dash = 0;
  for (std::string rest; maps >> std::hex >> start >> dash >> end && std::getline(maps, rest);) {
    if (start <= address && address < end) return rest.substr(1, 3);
  }
  return "unmapped";
}

}  // namespace

TEST_CASE("a shader runs from its binary, which is the same each time", "[shader]") {
  const Bytes binary = binary_giving(42);
  CHECK(binary != binary_giving(43));
  CHECK(binary == binary_giving(42));
  const SharedShader loaded = must(Shader::load(binary));
  CHECK(answer_of(loaded) == 42);
  CHECK(std::ranges::equal(loaded->binary(), binary));
  CHECK(permissions_at(reinterpret_cast<uintptr_t>(loaded->program().entry)) == "r-x");
}

TEST_CASE("only the inputs that matter tell shaders apart", "[shader]") {
  Source source = source_giving(1);
  const SharedShader first = must(Shader::compile(source));
  source.bindings.push_back({.binding = 5, .count = 1});
  CHECK(must(Shader::compile(source)) == first);
  source.bindings[0].offset_bytes = 16;
  CHECK(must(Shader::compile(source)) != first);
}

TEST_CASE("any damaged, cut or lengthened binary is incompatible", "[shader]") {
  Bytes binary = binary_giving(7);
  size_t accepted = 0;
  for (size_t index = 0; index < binary.size(); ++index) {
    const auto bit = static_cast<std::byte>(1 << index % 8);
    binary[index] ^= bit;
    accepted += is_incompatible(binary) ? 0 : 1;
    binary[index] ^= bit;
    accepted += is_incompatible(std::span(binary).first(index)) ? 0 : 1;
  }
  CHECK(accepted == 0);
  binary.emplace_back();
  CHECK(is_incompatible(binary));
}

TEST_CASE("a binary from another compiler or CPU level is rebuilt from its inputs", "[shader]") {
  const base::CpuLevel other_level = base::cpu_level() == base::CpuLevel::v4 ? base::CpuLevel::v2 : base::CpuLevel::v4;
  const Build build =
      GENERATE_COPY(Build{spirv_jit::build_id() + 1, base::cpu_level()}, Build{spirv_jit::build_id(), other_level});
  const Bytes expected = binary_giving(9);
  const Bytes foreign_code(16, std::byte{0xCC});
  Source source = source_giving(9);
  const SharedShader rebuilt = must(Shader::load(write_record(build, write_inputs(source), {}, foreign_code)));
  CHECK(answer_of(rebuilt) == 9);
  CHECK(std::ranges::equal(rebuilt->binary(), expected));

  source.spirv.resize(3);
  CHECK(is_incompatible(write_record(build, write_inputs(source), {}, foreign_code)));
}

TEST_CASE("a cache stores whole records, merges, and skips what is damaged", "[shader]") {
  Bytes data;
  {
    MemoryCache first;
    MemoryCache second;
    first.insert(must(Shader::compile(source_giving(1))));
    second.insert(must(Shader::compile(source_giving(2))));
    CHECK(first.find(source_giving(2)) == nullptr);
    first.merge(second);
    data = first.store();
    CHECK(first.store(data.size() - 1).size() == record_size(data));
  }
  MemoryCache reloaded;
  reloaded.load(data);
  CHECK(answer_of(reloaded.find(source_giving(1))) == 1);
  CHECK(answer_of(reloaded.find(source_giving(2))) == 2);

  data[100] ^= std::byte{1};
  MemoryCache salvaged;
  salvaged.load(data);
  CHECK(std::ranges::equal(salvaged.store(), std::span(data).subspan(record_size(data))));
}

TEST_CASE("a shader that is finished later has the binary of one that is compiled at once", "[shader]") {
  const Bytes expected = binary_giving(11);
  const SharedShader shader = must(Shader::begin(source_giving(11)));
  CHECK_FALSE(shader->is_finished());
  CHECK(shader->program().info.outputs[0] == base::SlotUse::used);
  CHECK(shader->source()->specialization[0].bits == 11);
  CHECK(must(Shader::load(expected))->is_finished());
  MemoryCache cache;
  cache.insert(shader);
  CHECK_FALSE(shader->is_finished());
  CHECK(cache.store() == expected);
  CHECK(answer_of(shader) == 11);
}

TEST_CASE("a module's faults are found before its code is left for later", "[shader]") {
  Source source = source_giving(1);
  source.spirv.pop_back();
  source.spirv.pop_back();
  CHECK_FALSE(Shader::begin(source));
  // Each array fits, but not both.
  const auto too_large = Shader::begin({.spirv = test::compile_glsl("vert", R"(#version 450
    layout(location = 0) out uint result;
    void main() { uint a[140000], b[140000]; int i = gl_VertexIndex; a[i] = b[i] = 1; result = a[i * i] + b[i * i]; })"),
                                        .entry_point = "main"});
  REQUIRE_FALSE(too_large);
  CHECK_THAT(too_large.error().message, Catch::Matchers::ContainsSubstring("private variables need more"));
}

TEST_CASE("a background compiler and a thread that needs its shaders share the work", "[shader][threads]") {
  const uint32_t threads = GENERATE(1, 2, 5);
  const bool waits = GENERATE(false, true);
  std::vector<SharedShader> shaders;
  {
    BackgroundCompiler compiler(threads);
    for (uint32_t answer = 0; answer < 150; ++answer)
      compiler.add(shaders.emplace_back(must(Shader::begin(source_giving(1000 + answer)))));
    if (waits) REQUIRE(finish_all(shaders));
  }
  REQUIRE(std::ranges::all_of(shaders, &Shader::is_finished));
  for (uint32_t answer = 0; answer < shaders.size(); ++answer) CHECK(answer_of(shaders[answer]) == 1000 + answer);
}

TEST_CASE("a child can finish the shaders that were being compiled when it was forked", "[shader]") {
  BackgroundCompiler compiler(4);
  std::vector<SharedShader> shaders;
  for (uint32_t answer = 0; answer < 40; ++answer) shaders.push_back(must(Shader::begin(source_giving(2000 + answer))));
  for (const SharedShader& shader : shaders) compiler.add(shader);
  while (!shaders[0]->is_finished()) std::this_thread::yield();
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    _exit(finish_all(shaders) && answer_of(shaders.back()) == 2039 ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
}

TEST_CASE("threads compile side by side", "[shader]") {
  constexpr uint32_t count = 16;
  std::vector<Source> sources;
  for (uint32_t index = 0; index < count; ++index) sources.push_back(source_giving(100 + index));
  std::vector<SharedShader> shaders(count);
  {
    std::vector<std::jthread> threads;
    for (uint32_t first = 0; first < 4; ++first) {
      threads.emplace_back([&, first] {
        for (uint32_t index = first; index < count; index += 4) shaders[index] = *Shader::compile(sources[index]);
      });
    }
  }
  for (uint32_t index = 0; index < count; ++index) CHECK(answer_of(shaders[index]) == 100 + index);
}

}  // namespace tuff::shader_store
