// Any bytes, through the whole compiler. A refusal is fine, unless only LLVM noticed the fault.
#include <cstdlib>
#include <cstring>
#include <vector>

#include "spirv_jit/compile.h"
#include "spirv_jit/explain/survey.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size_bytes) {
  using namespace tuff;
  constexpr size_t header_words = 5;
  std::vector<uint32_t> words(size_bytes / sizeof(uint32_t));
  if (words.size() < header_words) return -1;
  std::memcpy(words.data(), data, words.size() * sizeof(uint32_t));
  const base::Result<spirv_jit::Survey> survey = spirv_jit::survey(words);
  if (!survey || survey->entry_points.empty()) return 0;

  // The generator's number means nothing to the compiler, so it chooses the settings.
  const uint32_t choices = words[2];
  const spirv_jit::EntryPoint& entry = survey->entry_points.front();
  const spirv_jit::Request request{
      .stage = entry.stage,
      .spirv = words,
      .entry_point = entry.name,
      .bindings = survey->bindings,
      .cpu_level = *base::best_cpu_level((choices & 1) != 0 ? base::CpuLevel::v4 : base::CpuLevel::v3),
      .mode = {(choices & 4) != 0, (choices & 4) != 0}};
  (void)spirv_jit::declared_locations(request);
  const base::Result<spirv_jit::Compiled> compiled = spirv_jit::compile(request);
  // The module's own text comes in quotes, and may say anything.
  if (!compiled && compiled.error().message.find("LLVM") < compiled.error().message.find('"')) std::abort();
  return 0;
}
