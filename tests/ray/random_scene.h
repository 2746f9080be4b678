// Random scenes and rays, and a model that tests every ray against every primitive in double precision.
#pragma once

#include <random>

#include "tests/ray/world.h"

namespace tuff::ray::test {

// RAY_SEEDS, or the default.
uint32_t seed_count();

class Random {
 public:
  explicit Random(uint32_t seed) : engine_(seed) {}
  uint32_t below(uint32_t limit) { return engine_() % limit; }
  float between(float low, float high) { return low + (high - low) * static_cast<float>(engine_() >> 8) * 0x1p-24F; }
  Vector near(Vector centre, float reach);
  std::vector<Corners> triangles(uint32_t count, float size);

 private:
  std::mt19937 engine_;
};

struct Part {
  bool is_opaque;
  std::vector<Corners> triangles;
  std::vector<VkAabbPositionsKHR> boxes;
};

struct RandomScene {
  RandomScene(World& world, Random& random);

  std::vector<std::vector<Part>> models;
  std::vector<Place> bottoms;
  std::vector<Instance> instances;
  std::vector<uint32_t> model_of_instance;
  Place top;
};

// Some runs of sixteen are a narrow bundle, and others go every way.
std::vector<Ray> random_rays(Random& random, uint32_t count);

struct Expected {
  Hit hit;  // Its kind is the hit kind alone.
  bool is_box;
  bool is_opaque;
  bool is_sure;  // Not so near an edge, or an end of the ray, that rounding could decide.
};

// All that the ray meets and does not cull.
std::vector<Expected> trace_by_brute_force(const RandomScene& scene, const Ray& ray);

}  // namespace tuff::ray::test
