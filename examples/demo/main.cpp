// Renders the coast, or a glTF model, and reports what drew it and how long a frame took.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <optional>
#include <stdexcept>

#include "examples/demo/coast/coast.h"
#include "examples/demo/model/model.h"
#include "examples/demo/renderer.h"
#include "examples/support/arguments.h"

namespace demo {
namespace {

constexpr const char* usage = R"(usage: demo [MODEL.gltf | MODEL.glb] [options]
  --output FILE   where the PNG goes (default demo.png; build/demo.png under scripts/demo)
  --size WxH      default 1280x720
  --samples 1|4   4 multisamples instead of smoothing edges afterwards (default 1)
  --frames N      frames to time after the first (default 5)
  --pipelines     use pipelines even where the driver has shader objects
)";

struct Options {
  std::optional<std::string> model;
  std::string output = "demo.png";
  VkExtent2D extent{1280, 720};
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  uint32_t frames = 5;
  gfx::DeviceOptions device;
};

// Tuff's driverInfo reads "x86-64-v3, 2 threads". Other drivers say what they like.
void print_device(const gfx::Device& device) {
  const std::string& info = device.driver_info();
  std::printf("Device:     %s\n", device.name().c_str());
  const size_t comma = info.find(", ");
  const size_t unit = info.find(" thread", comma);
  if (unit != std::string::npos && unit > comma + 2) {
    std::printf("CPU level:  %s\n", info.substr(0, comma).c_str());
    std::printf("Threads:    %s\n", info.substr(comma + 2, unit - comma - 2).c_str());
  } else if (!info.empty()) {
    std::printf("Driver:     %s\n", info.c_str());
  }
}

double median_frame_ms(gfx::Device& device, const Renderer& renderer, uint32_t frames) {
  std::vector<double> times;
  while (times.size() < frames) {
    const auto start = std::chrono::steady_clock::now();
    device.run([&](VkCommandBuffer commands) { renderer.record(commands); });
    times.push_back(std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
  }
  std::sort(times.begin(), times.end());
  return (times[(frames - 1) / 2] + times[frames / 2]) / 2;
}

void render(const Options& options) {
  gfx::Device device(options.device);
  const float aspect = static_cast<float>(options.extent.width) / static_cast<float>(options.extent.height);
  const Scene scene =
      options.model ? load_model(*options.model, aspect, device.limits().maxImageDimension2D) : generate_coast();
  print_device(device);
  std::printf("Scene:      %zu triangles at %u x %u, drawn with %s\n", scene.indices.size() / 3, options.extent.width,
              options.extent.height, device.uses_shader_objects() ? "shader objects" : "pipelines");

  const Renderer renderer(device, scene, options.extent, options.samples);
  device.run([&](VkCommandBuffer commands) { renderer.record(commands); });
  if (options.frames > 0) {
    std::printf("Frame time: %.1f ms (median of %u)\n", median_frame_ms(device, renderer, options.frames),
                options.frames);
  }
  gfx::save_picture(renderer.read_picture(device), options.output);
  std::printf("Picture:    %s\n", options.output.c_str());
}

void run(gfx::Arguments arguments) {
  Options options;
  while (!arguments.done()) {
    if (arguments.take("--help")) {
      std::fputs(usage, stdout);
      return;
    }
    if (arguments.take("--output")) {
      options.output = arguments.text();
    } else if (arguments.take("--size")) {
      options.extent = arguments.extent();
    } else if (arguments.take("--samples")) {
      const std::string count = arguments.text();
      if (count != "1" && count != "4") throw std::runtime_error("--samples takes 1 or 4, not '" + count + "'");
      options.samples = count == "4" ? VK_SAMPLE_COUNT_4_BIT : VK_SAMPLE_COUNT_1_BIT;
    } else if (arguments.take("--frames")) {
      options.frames = arguments.integer(0, 1'000'000);
    } else if (arguments.take("--pipelines")) {
      options.device.force_pipelines = true;
    } else {
      const std::string path = arguments.positional();
      if (options.model)
        throw std::runtime_error("give one model, not both '" + *options.model + "' and '" + path + "'");
      options.model = path;
    }
  }
  render(options);
}

}  // namespace
}  // namespace demo

int main(int argc, char** argv) { return gfx::report_errors("demo", demo::run, {argc, argv}); }
