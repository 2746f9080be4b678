// What the benchmark asks of Vulkan or of Embree. Each of the two programs links one of them.
#pragma once

#include <functional>
#include <memory>

#include "bench/rays/scenes.h"

namespace ray_bench {

// Each does the work that is timed. What comes before is preparation.
using Step = std::function<void()>;

enum class Search : uint8_t { closest, any };

class Tracer {
 public:
  Tracer() = default;
  Tracer(const Tracer&) = delete;
  Tracer& operator=(const Tracer&) = delete;
  virtual ~Tracer() = default;

  virtual Step prepare_build(const Scene& scene) = 0;
  // A step for each way that it has to trace them, of which the quickest counts. Any of them leaves `hits()`.
  virtual std::vector<Step> prepare_trace(const std::vector<Ray>& rays, Search search) = 0;
  virtual std::vector<Hit> hits() = 0;

  // One sample of the path tracer on the coast, and the mean of its picture so far. Empty without ray pipelines.
  virtual Step prepare_paths(VkExtent2D) { return {}; }
  virtual double mean_of_picture() { return 0; }
};

std::unique_ptr<Tracer> make_tracer(uint32_t thread_count);

}  // namespace ray_bench
