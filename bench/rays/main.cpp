// Times one tracer on one scene, and prints a line of JSON for each workload. bench/rays/compare.py runs it.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <ctime>

#include "bench/rays/tracer.h"
#include "examples/support/arguments.h"

namespace ray_bench {
namespace {

constexpr const char* usage = R"(usage: rays_vulkan | rays_embree  coast | cave | forest | paths  [options]
  --size WxH      of the picture that the rays come from (default 1024x576)
  --triangles N   of the cave (default 1000000)
  --runs N        of each workload, of which the quickest counts (default 3)
  --threads N     for Embree; a driver reads its own variable (default 1)
  --build-only    trace nothing
)";

struct Options {
  std::string scene;
  VkExtent2D extent{1024, 576};
  uint32_t triangles = 1'000'000;
  uint32_t runs = 3;
  uint32_t threads = 1;
  bool traces = true;
};

struct Times {
  double wall_ms = 1e30;
  double cpu_ms = 1e30;
};

Times time_quickest(const std::vector<Step>& steps, uint32_t runs) {
  Times best;
  for (uint32_t run = 0; run < runs; ++run) {
    for (const Step& step : steps) {
      const auto start = std::chrono::steady_clock::now();
      const std::clock_t cpu_start = std::clock();
      step();
      best.cpu_ms = std::min(best.cpu_ms, 1000.0 * static_cast<double>(std::clock() - cpu_start) / CLOCKS_PER_SEC);
      best.wall_ms = std::min(
          best.wall_ms, std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
    }
  }
  return best;
}

// Tracers must agree on `check`.
void print_result(const char* workload, size_t count, Times times, double check) {
  std::printf(R"({"workload": "%s", "count": %zu, "wall_ms": %.3f, "cpu_ms": %.3f, "check": %.6g})"
              "\n",
              workload, count, times.wall_ms, times.cpu_ms, check);
}

std::vector<Hit> time_rays(Tracer& tracer, const char* workload, const std::vector<Ray>& rays, Search search,
                           uint32_t runs) {
  const Times times = time_quickest(tracer.prepare_trace(rays, search), runs);
  std::vector<Hit> hits = tracer.hits();
  double sum = 0;
  for (const Hit& hit : hits) sum += hit.t < 0 ? 0 : search == Search::any ? 1 : hit.t;
  print_result(workload, rays.size(), times, sum);
  return hits;
}

void time_scene(Tracer& tracer, const Options& options) {
  const Scene scene = make_scene(options.scene, options.triangles);
  size_t primitives = scene.instances.size();
  for (const Mesh& mesh : scene.meshes) primitives += mesh.triangles.size();
  print_result("build", primitives, time_quickest({tracer.prepare_build(scene)}, options.runs), 0);
  if (!options.traces) return;
  const std::vector<Ray> first = camera_rays(scene, options.extent);
  const std::vector<Hit> hits = time_rays(tracer, "camera", first, Search::closest, options.runs);
  time_rays(tracer, "shadow", bounced_rays(scene, first, hits, Bounce::to_light), Search::any, options.runs);
  time_rays(tracer, "diffuse", bounced_rays(scene, first, hits, Bounce::diffuse), Search::closest, options.runs);
}

void run(gfx::Arguments arguments) {
  Options options;
  while (!arguments.done()) {
    if (arguments.take("--help")) {
      std::fputs(usage, stdout);
      return;
    }
    if (arguments.take("--triangles")) {
      options.triangles = arguments.integer(2, 100'000'000);
    } else if (arguments.take("--runs")) {
      options.runs = arguments.integer(1, 1000);
    } else if (arguments.take("--threads")) {
      options.threads = arguments.integer(1, 256);
    } else if (arguments.take("--build-only")) {
      options.traces = false;
    } else if (arguments.take("--size")) {
      options.extent = arguments.extent();
    } else {
      options.scene = arguments.positional();
    }
  }
  const std::unique_ptr<Tracer> tracer = make_tracer(options.threads);
  if (options.scene != "paths") return time_scene(*tracer, options);
  if (const Step step = tracer->prepare_paths(options.extent)) {
    const Times times = time_quickest({step}, options.runs);
    print_result("pipeline", size_t{options.extent.width} * options.extent.height, times, tracer->mean_of_picture());
  }
}

}  // namespace
}  // namespace ray_bench

int main(int argc, char** argv) { return gfx::report_errors("rays", ray_bench::run, {argc, argv}); }
