// Device memory, structures and rays without a device. Each allocation ends at a guard page.
#pragma once

#include <deque>
#include <functional>
#include <span>
#include <vector>

#include "base/platform/pages.h"
#include "ray/builder/build.h"
#include "ray/kernels/table.h"

namespace tuff::ray::test {

using Vector = std::array<float, 3>;
using Corners = std::array<Vector, 3>;
using Instance = VkAccelerationStructureInstanceKHR;

inline constexpr VkTransformMatrixKHR identity = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};

struct Ray {
  Vector origin;
  Vector direction;
  float t_min = 0;
  float t_max = 1e30F;
  uint32_t flags = 0;
  uint32_t mask = 0xFF;
};

struct Hit {
  float t = 0;
  uint32_t kind = 0;  // Zero for none.
  uint32_t instance = 0, geometry = 0, primitive = 0;
  float u = 0, v = 0;

  bool operator==(const Hit&) const = default;
};

struct Outcome {
  std::vector<Hit> candidates;
  Hit committed;

  bool operator==(const Outcome&) const = default;
};

using Judge = std::function<bool(const Hit&)>;

class World {
 public:
  explicit World(uint32_t thread_count = 1);

  Place allocate(size_t size_bytes, const void* contents = nullptr);
  void free(const Place& place) { entries()[place.address >> base::address_offset_bits] = {}; }
  template <class T>
  uint64_t upload(const std::vector<T>& elements) {
    return allocate(std::span(elements).size_bytes(), elements.data()).address;
  }

  Geometry triangles(const std::vector<Corners>& corners, bool is_opaque = true);
  Geometry boxes(const std::vector<VkAabbPositionsKHR>& boxes, bool is_opaque = true);
  Geometry instances(const std::vector<Instance>& instances);

  // These require success, and give a structure of the size that Vulkan would ask for.
  Place build(Contents contents, const std::vector<Geometry>& geometries);
  Place build_top(const Place& bottom);
  base::Status try_build(const Build& build) { return build_structures({&build, 1}, space(), pool); }

  // Sixteen to a call, as a ray query would. The judge says which candidates are committed.
  std::vector<Outcome> trace(uint64_t structure, std::span<const Ray> rays, const Judge& judge = {},
                             base::RayFunction proceed = kernels().proceed);

  [[nodiscard]] AddressSpace space() const { return {tables_.addresses}; }

  base::ThreadPool pool;
  uint32_t joined_calls = 1;  // How many `trace` has served at once.

 private:
  base::AddressEntry* entries() { return reinterpret_cast<base::AddressEntry*>(table_.data()); }

  base::Pages table_{base::address_slot_count * sizeof(base::AddressEntry)};
  std::deque<base::Pages> allocations_;
  base::DeviceTables tables_;
};

std::vector<std::byte> bytes_of(const Place& structure);

}  // namespace tuff::ray::test
