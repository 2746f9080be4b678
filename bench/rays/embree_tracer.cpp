// Traces with Embree 4 at its quickest: not in its watertight mode, with no instance where a scene is one mesh, and
// one ray at a time or in packets of sixteen.
#include <embree4/rtcore.h>

#include <atomic>
#include <cstring>
#include <span>
#include <stdexcept>
#include <thread>

#include "bench/rays/tracer.h"

namespace ray_bench {
namespace {

using SharedScene = std::shared_ptr<RTCSceneTy>;

constexpr size_t packet_size = 16;

class EmbreeTracer : public Tracer {
 public:
  explicit EmbreeTracer(uint32_t thread_count)
      : thread_count_(thread_count),
        device_(rtcNewDevice(("threads=" + std::to_string(thread_count)).c_str()), rtcReleaseDevice) {
    if (!device_) throw std::runtime_error("Embree cannot start");
  }

  Step prepare_build(const Scene& scene) override {
    return [this, &scene] {
      std::vector<SharedScene> meshes;
      for (const Mesh& mesh : scene.meshes) meshes.push_back(build_mesh(mesh));
      top_ = scene.instances.size() == 1 ? meshes[0] : build_instances(scene, meshes);
    };
  }

  std::vector<Step> prepare_trace(const std::vector<Ray>& rays, Search search) override {
    hits_.assign(rays.size(), {});
    const auto over_packets = [this, &rays](const std::function<void(std::span<const Ray>, Hit*)>& trace) {
      return [=, this, &rays] { share(rays, trace); };
    };
    const auto packets = [&](RTCRayQueryFlags flags) {
      return over_packets([=, this](std::span<const Ray> some, Hit* hits) { trace_packet(some, search, flags, hits); });
    };
    return {over_packets([=, this](std::span<const Ray> some, Hit* hits) {
              for (const Ray& ray : some) *hits++ = trace_one(ray, search);
            }),
            packets(RTC_RAY_QUERY_FLAG_INCOHERENT), packets(RTC_RAY_QUERY_FLAG_COHERENT)};
  }

  std::vector<Hit> hits() override { return hits_; }

 private:
  [[nodiscard]] SharedScene new_scene() const { return {rtcNewScene(device_.get()), rtcReleaseScene}; }

  static void attach(const SharedScene& scene, RTCGeometry geometry) {
    rtcCommitGeometry(geometry);
    rtcAttachGeometry(scene.get(), geometry);
    rtcReleaseGeometry(geometry);
  }

  [[nodiscard]] SharedScene build_mesh(const Mesh& mesh) const {
    RTCGeometry geometry = rtcNewGeometry(device_.get(), RTC_GEOMETRY_TYPE_TRIANGLE);
    const auto fill = [&](RTCBufferType type, RTCFormat format, const auto& elements) {
      std::memcpy(rtcSetNewGeometryBuffer(geometry, type, 0, format, sizeof(elements[0]), elements.size()),
                  elements.data(), std::span(elements).size_bytes());
    };
    fill(RTC_BUFFER_TYPE_VERTEX, RTC_FORMAT_FLOAT3, mesh.positions);
    fill(RTC_BUFFER_TYPE_INDEX, RTC_FORMAT_UINT3, mesh.triangles);
    SharedScene scene = new_scene();
    attach(scene, geometry);
    rtcCommitScene(scene.get());
    return scene;
  }

  [[nodiscard]] SharedScene build_instances(const Scene& scene, const std::vector<SharedScene>& meshes) const {
    SharedScene top = new_scene();
    for (const auto& [mesh, transform] : scene.instances) {
      RTCGeometry geometry = rtcNewGeometry(device_.get(), RTC_GEOMETRY_TYPE_INSTANCE);
      rtcSetGeometryInstancedScene(geometry, meshes[mesh].get());
      rtcSetGeometryTransform(geometry, 0, RTC_FORMAT_FLOAT4X4_COLUMN_MAJOR, &transform);
      attach(top, geometry);
    }
    rtcCommitScene(top.get());
    return top;
  }

  void share(std::span<const Ray> rays, const std::function<void(std::span<const Ray>, Hit*)>& trace) {
    constexpr size_t share_size = 64 * packet_size;
    std::atomic<size_t> next = 0;
    const auto work = [&] {
      for (size_t start = next.fetch_add(share_size); start < rays.size(); start = next.fetch_add(share_size)) {
        for (size_t first = start; first < std::min(start + share_size, rays.size()); first += packet_size)
          trace(rays.subspan(first, std::min(packet_size, rays.size() - first)), &hits_[first]);
      }
    };
    std::vector<std::jthread> others;
    while (others.size() + 1 < thread_count_) others.emplace_back(work);
    work();
  }

  static Hit to_hit(Search search, float t, uint32_t geometry, uint32_t instance, uint32_t primitive, float u) {
    if (search == Search::any) return {t < 0 ? 1.0F : -1.0F};
    if (geometry == RTC_INVALID_GEOMETRY_ID) return {-1};
    return {t, instance != RTC_INVALID_GEOMETRY_ID ? instance : 0, primitive, u};
  }

  [[nodiscard]] Hit trace_one(const Ray& ray, Search search) const {
    RTCRayHit query{.ray = {ray.origin.x, ray.origin.y, ray.origin.z, ray.t_min, ray.direction.x, ray.direction.y,
                            ray.direction.z, 0, ray.t_max, ~0U}};
    query.hit.geomID = query.hit.instID[0] = RTC_INVALID_GEOMETRY_ID;
    search == Search::any ? rtcOccluded1(top_.get(), &query.ray) : rtcIntersect1(top_.get(), &query);
    return to_hit(search, query.ray.tfar, query.hit.geomID, query.hit.instID[0], query.hit.primID, query.hit.u);
  }

  void trace_packet(std::span<const Ray> rays, Search search, RTCRayQueryFlags flags, Hit* hits) const {
    alignas(64) std::array<int, packet_size> valid{};
    RTCRayHit16 query;
    auto& [ray, hit] = query;
    for (size_t lane = 0; lane < rays.size(); ++lane) {
      const Ray& own = rays[lane];
      std::tie(ray.org_x[lane], ray.org_y[lane], ray.org_z[lane], ray.tnear[lane]) =
          std::tie(own.origin.x, own.origin.y, own.origin.z, own.t_min);
      std::tie(ray.dir_x[lane], ray.dir_y[lane], ray.dir_z[lane], ray.tfar[lane]) =
          std::tie(own.direction.x, own.direction.y, own.direction.z, own.t_max);
      ray.time[lane] = 0;
      ray.mask[lane] = hit.geomID[lane] = hit.instID[0][lane] = RTC_INVALID_GEOMETRY_ID;
      valid[lane] = -1;
    }
    if (search == Search::any) {
      RTCOccludedArguments arguments;
      rtcInitOccludedArguments(&arguments);
      arguments.flags = flags;
      rtcOccluded16(valid.data(), top_.get(), &ray, &arguments);
    } else {
      RTCIntersectArguments arguments;
      rtcInitIntersectArguments(&arguments);
      arguments.flags = flags;
      rtcIntersect16(valid.data(), top_.get(), &query, &arguments);
    }
    for (size_t lane = 0; lane < rays.size(); ++lane)
      hits[lane] = to_hit(search, ray.tfar[lane], hit.geomID[lane], hit.instID[0][lane], hit.primID[lane], hit.u[lane]);
  }

  uint32_t thread_count_;
  std::shared_ptr<RTCDeviceTy> device_;
  SharedScene top_;
  std::vector<Hit> hits_;
};

}  // namespace

std::unique_ptr<Tracer> make_tracer(uint32_t thread_count) { return std::make_unique<EmbreeTracer>(thread_count); }

}  // namespace ray_bench
