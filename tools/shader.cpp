#include <algorithm>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <fstream>

#include "base/diagnostics/log.h"
#include "base/settings.h"
#include "spirv_jit/compile.h"
#include "spirv_jit/explain/explain.h"
#include "spirv_jit/explain/survey.h"
#include "spirv_jit/refusal.h"
#include "tools/commands.h"

namespace tuff::tools {
namespace {

std::vector<uint32_t> read_words(const std::string& path) {
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw std::runtime_error("cannot read " + path + ": " + error.message());
  if (size > uintmax_t{4} * spirv_jit::max_module_words)
    throw std::runtime_error(
        base::format_text("%s is larger than the limit of %u words", path.c_str(), spirv_jit::max_module_words));
  if (size % 4 != 0 || size == 0)
    throw std::runtime_error(path +
                             " is not SPIR-V, which is made of 4-byte words. Compile it first: glslangValidator -V");
  std::vector<uint32_t> words(size / 4);
  if (!std::ifstream(path, std::ios::binary)
           .read(reinterpret_cast<char*>(words.data()), static_cast<std::streamsize>(size)))
    throw std::runtime_error("cannot read " + path);
  return words;
}

template <class T>
T or_throw(base::Result<T> result, const std::string& path) {
  if (!result) throw std::runtime_error(path + ": " + result.error().message);
  return std::move(*result);
}

// Names come from the module, so control characters are escaped line by line.
void print_section(const char* title, std::string_view text) {
  std::printf("\n== %s ==\n", title);
  while (!text.empty()) {
    const size_t end = std::min(text.find('\n'), text.size());
    std::string line(text.substr(0, end));
    std::replace(line.begin(), line.end(), '\t', ' ');
    std::puts(base::printable(line).c_str());
    text.remove_prefix(std::min(end + 1, text.size()));
  }
}

void show_entry_point(spirv_jit::Request request, const ShaderOptions& options) {
  request.mode.checks = request.mode.follows_values = base::settings().checks;
  const auto start = std::chrono::steady_clock::now();
  const spirv_jit::Compiled compiled = or_throw(spirv_jit::compile(request), options.path);
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  std::printf("%s shader \"%s\": %zu bytes of %s code, compiled in %.1f ms\n", base::name_of(request.stage),
              base::printable(request.entry_point).c_str(), compiled.code.size(),
              base::cpu_level_name(request.cpu_level), time.count());
  if (!options.llvm_ir && !options.assembly && !options.uniform_values) {
    print_section("Interface and GLSL", spirv_jit::explain(request));
    return;
  }
  spirv_jit::Listings listings;
  or_throw(spirv_jit::compile(request, &listings), options.path);
  if (options.uniform_values) print_section("Uniform values", listings.uniform_values);
  if (options.llvm_ir) print_section("LLVM IR", listings.llvm_ir);
  if (options.assembly) print_section("Assembly", listings.assembly);
}

}  // namespace

int show_shader(const ShaderOptions& options) {
  const std::vector<uint32_t> words = read_words(options.path);
  spirv_jit::Survey survey = or_throw(spirv_jit::survey(words), options.path);
  if (!options.entry_point.empty())
    std::erase_if(survey.entry_points, [&](const auto& entry) { return entry.name != options.entry_point; });
  if (survey.entry_points.empty()) {
    const std::string which =
        options.entry_point.empty() ? "of a stage that Tuff has" : "\"" + options.entry_point + "\"";
    throw std::runtime_error(options.path + " has no entry point " + which);
  }
  for (const spirv_jit::EntryPoint& entry : survey.entry_points) {
    show_entry_point({.stage = entry.stage,
                      .spirv = words,
                      .entry_point = entry.name,
                      .bindings = survey.bindings,
                      .cpu_level = base::settings().cpu_level},
                     options);
  }
  return 0;
}

}  // namespace tuff::tools
