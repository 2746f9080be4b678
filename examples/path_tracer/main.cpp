// Renders the coast, or a glTF model, by following paths of light through it.
#include <chrono>
#include <cstdio>
#include <optional>
#include <stdexcept>

#include "examples/demo/coast/coast.h"
#include "examples/demo/model/model.h"
#include "examples/path_tracer/tracer.h"
#include "examples/support/arguments.h"

namespace rays {
namespace {

constexpr const char* usage = R"(usage: path_tracer [MODEL.gltf | MODEL.glb] [options]
  --output FILE   where the PNG goes (default path_tracer.png)
  --size WxH      default 960x540
  --samples N     paths for each pixel (default 64)
)";

struct Options {
  std::optional<std::string> model;
  std::string output = "path_tracer.png";
  VkExtent2D extent{960, 540};
  uint32_t samples = 64;
};

void show_progress(uint32_t done, uint32_t total, double seconds) {
  constexpr uint32_t width = 40;
  const uint32_t filled = uint64_t{done} * width / total;
  const std::string bar = std::string(filled, '#') + std::string(width - filled, '.');
  std::fprintf(stderr, "\r[%s] %u/%u samples, %.0f s left %s", bar.c_str(), done, total,
               seconds / done * (total - done), done == total ? "\n" : " ");
}

void render(const Options& options) {
  constexpr uint32_t largest_texture = 16384;
  const float aspect = static_cast<float>(options.extent.width) / static_cast<float>(options.extent.height);
  demo::Scene scene =
      options.model ? demo::load_model(*options.model, aspect, largest_texture) : demo::generate_coast();
  Device device;
  std::printf("Device:  %s\nScene:   %zu triangles at %u x %u\n", device.name().c_str(), scene.indices.size() / 3,
              options.extent.width, options.extent.height);
  std::fflush(stdout);

  PathTracer tracer(device, std::move(scene), options.extent);
  const auto start = std::chrono::steady_clock::now();
  const auto seconds = [&] { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(); };
  for (uint32_t done = 1; done <= options.samples; ++done) {
    tracer.add_sample();
    show_progress(done, options.samples, seconds());
  }
  std::printf("Time:    %.1f s\n", seconds());
  gfx::save_picture(tracer.picture(), options.output);
  std::printf("Picture: %s\n", options.output.c_str());
}

void run(gfx::Arguments arguments) {
  Options options;
  while (!arguments.done()) {
    if (arguments.take("--help")) {
      std::fputs(usage, stdout);
      return;
    }
    if (arguments.take("--samples")) {
      options.samples = arguments.integer(1, 1'000'000);
    } else if (arguments.take("--size")) {
      options.extent = arguments.extent();
    } else if (arguments.take("--output")) {
      options.output = arguments.text();
    } else if (const std::string path = arguments.positional(); !options.model) {
      options.model = path;
    } else {
      throw std::runtime_error("give one model, not both '" + *options.model + "' and '" + path + "'");
    }
  }
  render(options);
}

}  // namespace
}  // namespace rays

int main(int argc, char** argv) { return gfx::report_errors("path_tracer", rays::run, {argc, argv}); }
