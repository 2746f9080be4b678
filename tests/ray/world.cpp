#include "tests/ray/world.h"

#include <bit>

#include "base/cpu/float_mode.h"
#include "ray/copy.h"
#include "tests/support/catch.h"

namespace tuff::ray::test {
namespace {

void set_lane(base::RayRows& rows, uint32_t lane, uint64_t structure, const Ray& ray) {
  const auto set = [&](base::LaneWords& row, auto value) { row.lane[lane] = std::bit_cast<uint32_t>(value); };
  set(rows.structure[0], static_cast<uint32_t>(structure));
  set(rows.structure[1], static_cast<uint32_t>(structure >> 32));
  set(rows.flags, ray.flags);
  set(rows.cull_mask, ray.mask);
  set(rows.t_min, ray.t_min);
  set(rows.committed.t, ray.t_max);
  set(rows.progress, base::ray_progress::fresh);
  for (size_t axis = 0; axis < 3; ++axis) {
    set(rows.origin[axis], ray.origin[axis]);
    set(rows.direction[axis], ray.direction[axis]);
  }
}

Hit hit_in(const base::RayHit& hit, uint32_t lane) {
  if (hit.kind.lane[lane] == 0) return {};
  const auto real = [&](const base::LaneWords& row) { return std::bit_cast<float>(row.lane[lane]); };
  return {real(hit.t),
          hit.kind.lane[lane],
          hit.instance.lane[lane],
          hit.geometry.lane[lane],
          hit.primitive.lane[lane],
          real(hit.attributes[0]),
          real(hit.attributes[1])};
}

void commit(base::RayRows& rows, uint32_t lane) {
  for (size_t row = 0; row < sizeof(base::RayHit) / sizeof(base::LaneWords); ++row) {
    reinterpret_cast<base::LaneWords*>(&rows.committed)[row].lane[lane] =
        reinterpret_cast<base::LaneWords*>(&rows.candidate)[row].lane[lane];
  }
}

}  // namespace

World::World(uint32_t thread_count) : pool(thread_count) { tables_.addresses = entries(); }

Place World::allocate(size_t size_bytes, const void* contents) {
  const size_t usable_bytes = base::align_up(size_bytes + 1, base::page_bytes());
  base::Pages& pages = allocations_.emplace_back(usable_bytes + base::page_bytes());
  pages.forbid(usable_bytes, base::page_bytes());
  const base::AddressEntry memory{pages.data() + usable_bytes - size_bytes, size_bytes};
  if (contents != nullptr) std::memcpy(memory.base, contents, size_bytes);
  entries()[allocations_.size()] = memory;
  return {memory, uint64_t{allocations_.size()} << base::address_offset_bits};
}

Geometry World::triangles(const std::vector<Corners>& corners, bool is_opaque) {
  return {.is_opaque = is_opaque,
          .data = upload(corners),
          .stride_bytes = sizeof(Vector),
          .vertex_format = VK_FORMAT_R32G32B32_SFLOAT,
          .range = {static_cast<uint32_t>(corners.size())}};
}

Geometry World::boxes(const std::vector<VkAabbPositionsKHR>& boxes, bool is_opaque) {
  return {.is_opaque = is_opaque,
          .data = upload(boxes),
          .stride_bytes = sizeof(boxes[0]),
          .range = {static_cast<uint32_t>(boxes.size())}};
}

Geometry World::instances(const std::vector<Instance>& instances) {
  return {.data = upload(instances), .range = {static_cast<uint32_t>(instances.size())}};
}

Place World::build(Contents contents, const std::vector<Geometry>& geometries) {
  uint64_t count = 0;
  for (const Geometry& geometry : geometries) count += geometry.range.primitiveCount;
  const Place place = allocate(most_structure_bytes(contents, count));
  const base::Status built = try_build({contents, geometries, place});
  if (!built) FAIL(built.error().message);
  return place;
}

Place World::build_top(const Place& bottom) {
  return build(Contents::instances, {instances({{identity, 0, 0xFF, 0, 0, bottom.address}})});
}

std::vector<Outcome> World::trace(uint64_t structure, std::span<const Ray> rays, const Judge& judge,
                                  base::RayFunction proceed) {
  // A damaged structure may lead a query round in a circle, as a shader's own loop may.
  constexpr uint32_t most_turns = 5000;
  const base::ScopedFloatMode float_mode;
  std::vector<Outcome> outcomes(rays.size());
  base::Invocation invocation;
  invocation.tables = &tables_;
  for (size_t first = 0; first < rays.size(); first += size_t{joined_calls} * base::lane_count) {
    // Every other one, as where some calls of a workgroup are elsewhere.
    std::vector<base::RayCall> calls(size_t{2} * joined_calls);
    const size_t count = std::min<size_t>(rays.size() - first, size_t{joined_calls} * base::lane_count);
    const auto for_each_ray = [&](const auto& visit) {
      for (size_t index = 0; index < count; ++index)
        visit(calls[index / base::lane_count * 2], index % base::lane_count, first + index);
    };
    for_each_ray([&](base::RayCall& call, uint32_t lane, size_t index) {
      call.lanes |= 1U << lane;
      set_lane(call.rows, lane, structure, rays[index]);
    });
    calls[0].later_calls = 0x5555'5555U << 1 & ((1U << (calls.size() - 1)) - 1);
    const auto goes_on = [&] { return std::ranges::any_of(calls, &base::RayCall::lanes); };
    for (uint32_t turn = 0; goes_on() && turn < most_turns; ++turn) {
      proceed(&invocation, calls.data());
      for_each_ray([&](base::RayCall& call, uint32_t lane, size_t index) {
        if (call.rows.progress.lane[lane] == base::ray_progress::ended) call.lanes &= ~(1U << lane);
        if ((call.lanes >> lane & 1) == 0) return;
        const Hit& candidate = outcomes[index].candidates.emplace_back(hit_in(call.rows.candidate, lane));
        if (judge && judge(candidate)) commit(call.rows, lane);
      });
    }
    for_each_ray([&](const base::RayCall& call, uint32_t lane, size_t index) {
      outcomes[index].committed = hit_in(call.rows.committed, lane);
    });
  }
  return outcomes;
}

std::vector<std::byte> bytes_of(const Place& structure) {
  return {structure.memory.base,
          structure.memory.base + query_structure(structure, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SIZE_KHR)};
}

}  // namespace tuff::ray::test
