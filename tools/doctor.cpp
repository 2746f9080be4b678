#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "base/diagnostics/log.h"
#include "base/platform/shared_library.h"
#include "base/settings.h"
#include "examples/support/program.h"
#include "shader_store/disk_cache.h"
#include "tools/commands.h"
#include "tools/manifest.h"

// Compiled shaders.
#include "triangle.frag.h"
#include "triangle.vert.h"

// NOLINTBEGIN(concurrency-mt-unsafe): only this thread reads the environment or opens libraries.
namespace tuff::tools {
namespace {

namespace fs = std::filesystem;

void say(const char* verdict, const char* subject, const std::string& text) {
  std::printf("%-5s %s: %s\n", verdict, subject, base::printable(text).c_str());
  std::fflush(stdout);
}

// `step` returns what it found, or throws what the user should do.
template <class Step>
bool examine(const char* subject, const Step& step) {
  try {
    say("ok", subject, step());
    return true;
  } catch (const std::exception& error) {
    say("FAULT", subject, error.what());
    return false;
  }
}

std::string describe_loader() {
  void* function = base::symbol_address(base::open_library("libvulkan.so.1", base::SymbolBinding::now),
                                        "vkEnumerateInstanceVersion");
  if (function == nullptr)
    throw std::runtime_error(base::last_library_error() + ". Install the Vulkan loader (Debian: libvulkan1)");
  uint32_t version = 0;
  reinterpret_cast<PFN_vkEnumerateInstanceVersion>(function)(&version);
  return base::format_text("%s, Vulkan %u.%u.%u", base::library_path_of(function).c_str(),
                           VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version), VK_API_VERSION_PATCH(version));
}

fs::path library_of(const fs::path& manifest) {
  std::ifstream file(manifest);
  if (!file) throw std::runtime_error(manifest.string() + " cannot be read");
  const auto json = nlohmann::json::parse(file, nullptr, false);
  const nlohmann::json::json_pointer key("/ICD/library_path");
  if (!json.is_object() || !json.contains(key) || !json[key].is_string())
    throw std::runtime_error(manifest.string() + " is not a driver's manifest: it has no ICD.library_path");
  const fs::path library = json[key].get<std::string>();
  return library.has_parent_path() ? fs::absolute(manifest).parent_path() / library : library;
}

// The Tuff that the user's programs would load, which need not be this command's.
fs::path chosen_manifest() {
  for (const char* name : {"VK_DRIVER_FILES", "VK_ICD_FILENAMES"}) {
    const char* const value = std::getenv(name);
    if (value == nullptr || *value == '\0') continue;
    std::string cause = "it names another driver";
    std::istringstream list(value);
    for (std::string entry; std::getline(list, entry, ':');) {
      try {
        const fs::path manifest = fs::is_directory(entry) ? fs::path(entry) / "tuff_icd.json" : fs::path(entry);
        if (library_of(manifest).filename() == "libvulkan_tuff.so") return fs::absolute(manifest);
      } catch (const std::runtime_error& error) {
        cause = error.what();
      }
    }
    throw std::runtime_error(std::string(name) + " keeps programs from Tuff: " + cause + ". Set it to " +
                             own_manifest().string());
  }
  say("note", "selection", "VK_ICD_FILENAMES is not set, so programs may choose another driver. `tuff run` sets it");
  return own_manifest();
}

std::string describe_library(const fs::path& manifest) {
  const fs::path library = library_of(manifest);
  if (base::open_library(library.c_str(), base::SymbolBinding::now) == nullptr)
    throw std::runtime_error(base::last_library_error() + ". Install what is missing, or install Tuff again");
  return library.lexically_normal();
}

std::string describe_settings() {
  std::vector<std::string> warnings;
  const base::Settings settings = base::parse_settings(environ, warnings);
  if (!warnings.empty()) throw std::runtime_error(warnings[0] + ". `tuff settings` lists them");
  return base::format_text("%u threads, %s", settings.thread_count, base::cpu_level_name(settings.cpu_level));
}

std::string draw_triangle() {
  constexpr uint32_t size = 64;
  gfx::Device device;
  const gfx::Pass pass{.color = gfx::make_color_target(device, {size, size})};
  const gfx::GraphicsProgram program(device, gfx::Layout(device, {}), pass,
                                     {.vertex_shader = triangle_vert, .fragment_shader = triangle_frag});
  device.run([&](VkCommandBuffer commands) {
    gfx::begin_pass(commands, pass);
    program.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
  });
  const gfx::Picture picture = gfx::read_picture(device, pass.color, gfx::Use::color_target);
  const auto brightness = [&](size_t place) {
    const uint8_t* pixel = &picture.rgba[4 * (place * size + place)];
    return pixel[0] + pixel[1] + pixel[2];
  };
  // The corners are pure red, green and blue, so inside the three add up to white's one channel.
  if (brightness(0) != 0 || std::abs(brightness(size / 2) - 255) > 2)
    throw std::runtime_error(device.name() + " drew wrong pixels. Try without layers (VK_LOADER_LAYERS_DISABLE=~all~)");
  return "drawn by " + device.name() + ", " + device.driver_info();
}

void note_optional_parts() {
  std::vector<std::string> warnings;
  const std::string folder = base::parse_settings(environ, warnings).cache_folder;
  if (!folder.empty()) {
    const shader_store::DiskCache cache(folder);
    if (const auto& cause = cache.why_unusable()) say("note", "cache", *cause + ". Choose a folder with TUFF_CACHE");
  }
  for (const char* name : {"libxcb.so.1", "libX11-xcb.so.1", "libwayland-client.so.0"}) {
    if (base::open_library(name) == nullptr)
      say("note", "windows", std::string(name) + " is missing. Only programs that open such windows need it");
  }
}

void note_wgpu() {
  constexpr const char* name = "WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER";
  if (const char* value = std::getenv(name); value != nullptr && std::string_view(value) != "0") return;
  say("note", "wgpu",
      std::string("it hides Tuff, which has passed no whole conformance suite and so reports version 0. Set ") + name +
          "=1, as `tuff run` does. A program that ignores that must set wgpu's instance flag of the same name");
}

}  // namespace

int examine_installation() {
  fs::path manifest;
  const bool has_settings = examine("settings", describe_settings);
  const bool has_loader = examine("loader", describe_loader);
  const bool has_driver = examine("manifest", [&] { return (manifest = chosen_manifest()).string(); }) &&
                          examine("library", [&] { return describe_library(manifest); });
  const bool draws = has_loader && has_driver && examine("triangle", [&] {
                       select_driver(manifest);
                       return draw_triangle();
                     });
  note_optional_parts();
  note_wgpu();
  return has_settings && draws ? 0 : 1;
}

}  // namespace tuff::tools
// NOLINTEND(concurrency-mt-unsafe)
