// Runs the sweep's cases on whichever driver the loader finds, and prints one line of JSON for each.
#include <algorithm>
#include <cstdio>
#include <ctime>
#include <limits>
#include <stdexcept>
#include <utility>

#include "bench/sweep/cases.h"
#include "examples/support/arguments.h"

namespace bench {
namespace {

constexpr const char* sweep_usage = R"(usage: sweep [TEXT...] [options]
Runs the cases whose names contain any TEXT, or all of them.
  --frames N         time N frames after the first, and give the shortest (default 7)
  --pictures FOLDER  save each result there, as PPM
  --list             print the names
)";

// Of every thread, so that other work on the machine does not count.
double process_cpu_ms() {
  timespec time{};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
  return (static_cast<double>(time.tv_sec) * 1e3) + (static_cast<double>(time.tv_nsec) / 1e6);
}

void measure_case(gfx::Device& device, const SweepCase& each, uint32_t frames, const std::string& folder) {
  const gfx::Device::Scope scope(device);
  const Frame frame = each.create(device);
  device.run(frame.record);  // Some drivers compile during the first frame.
  double shortest_ms = std::numeric_limits<double>::max();
  for (uint32_t count = 0; count < frames; ++count) {
    const double start_ms = process_cpu_ms();
    device.run(frame.record);
    shortest_ms = std::min(shortest_ms, process_cpu_ms() - start_ms);
  }
  std::string file = each.name + ".ppm";
  std::replace(file.begin(), file.end(), '/', '.');
  if (!folder.empty()) gfx::save_picture(frame.read_result(), folder + "/" + file);
  std::printf("{\"case\": \"%s\", \"cpu_ms\": %f, \"picture\": \"%s\"}\n", each.name.c_str(), shortest_ms,
              file.c_str());
  std::fflush(stdout);
}

void run_sweep(gfx::Arguments arguments) {
  std::vector<std::string> wanted;
  uint32_t frames = 7;
  std::string folder;
  bool lists = false;
  while (!arguments.done()) {
    if (arguments.take("--help")) {
      std::fputs(sweep_usage, stdout);
      return;
    }
    if (arguments.take("--list")) {
      lists = true;
    } else if (arguments.take("--frames")) {
      frames = arguments.integer(1, 1'000'000);
    } else if (arguments.take("--pictures")) {
      folder = arguments.text();
    } else {
      wanted.push_back(arguments.positional());
    }
  }

  std::vector<SweepCase> cases;
  for (const auto add : {add_sampling_cases, add_storage_cases, add_blend_cases, add_shape_cases, add_vertex_cases,
                         add_kernel_cases, add_transfer_cases})
    add(cases);
  std::erase_if(cases, [&](const SweepCase& each) {
    const auto names_it = [&](const std::string& text) { return each.name.find(text) != std::string::npos; };
    return !wanted.empty() && std::none_of(wanted.begin(), wanted.end(), names_it);
  });
  if (cases.empty()) throw std::runtime_error("no case has such a name; see --list");
  if (lists) {
    for (const SweepCase& each : cases) std::puts(each.name.c_str());
    return;
  }
  static constexpr VkPhysicalDeviceFeatures features{.sampleRateShading = VK_TRUE,
                                                     .fillModeNonSolid = VK_TRUE,
                                                     .wideLines = VK_TRUE,
                                                     .largePoints = VK_TRUE,
                                                     .samplerAnisotropy = VK_TRUE,
                                                     .textureCompressionBC = VK_TRUE,
                                                     .fragmentStoresAndAtomics = VK_TRUE,
                                                     .shaderClipDistance = VK_TRUE,
                                                     .shaderFloat64 = VK_TRUE,
                                                     .shaderInt64 = VK_TRUE};
  VkPhysicalDeviceVulkan12Features indexing{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                            .shaderSampledImageArrayNonUniformIndexing = VK_TRUE};
  gfx::Device device({.change_device = [&](gfx::Device&, VkDeviceCreateInfo& info) {
    info.pEnabledFeatures = &features;
    indexing.pNext = const_cast<void*>(std::exchange(info.pNext, &indexing));
  }});
  for (const SweepCase& each : cases) measure_case(device, each, frames, folder);
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) { return gfx::report_errors("sweep", bench::run_sweep, {argc, argv}); }
