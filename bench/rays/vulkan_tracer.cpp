// Traces with ray queries in a compute shader, on whichever driver the loader finds.
#include <numeric>
#include <optional>

#include "bench/rays/tracer.h"
#include "examples/demo/coast/coast.h"
#include "examples/path_tracer/tracer.h"
#include "trace.comp.h"

namespace ray_bench {
namespace {

class VulkanTracer : public Tracer {
 public:
  VulkanTracer() {
    const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                           .stage = device_.make_stage(VK_SHADER_STAGE_COMPUTE_BIT, trace_comp),
                                           .layout = device_.layout()};
    gfx::check(vkCreateComputePipelines(device_.handle(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline_),
               "vkCreateComputePipelines");
    device_.own(pipeline_, vkDestroyPipeline);
  }

  Step prepare_build(const Scene& scene) override {
    std::vector<rays::Structure> bottoms;
    for (const auto& [positions, triangles] : scene.meshes) {
      const rays::Triangles geometry{device_.make_buffer(positions).address, sizeof(glm::vec3),
                                     static_cast<uint32_t>(positions.size()), device_.make_buffer(triangles).address,
                                     static_cast<uint32_t>(triangles.size())};
      bottoms.emplace_back(device_, std::vector{geometry});
    }
    std::vector<rays::Instance> instances;
    for (const auto& [mesh, transform] : scene.instances) instances.push_back({bottoms[mesh].address(), transform});
    const rays::Structure top(device_, instances);
    structure_ = top.address();
    return [this, bottoms, top] {
      device_.run([&](VkCommandBuffer commands) {
        for (const rays::Structure& bottom : bottoms) bottom.build(commands);
      });
      device_.run([&](VkCommandBuffer commands) { top.build(commands); });
    };
  }

  std::vector<Step> prepare_trace(const std::vector<Ray>& rays, Search search) override {
    constexpr uint32_t terminate_on_first_hit = 4;
    const rays::Buffer hits = device_.make_buffer(rays.size() * sizeof(Hit));
    hits_ = {reinterpret_cast<const Hit*>(hits.data), rays.size()};
    const struct {
      VkDeviceAddress structure, rays, hits;
      uint32_t count, flags;
    } constants{structure_, device_.make_buffer(rays).address, hits.address, static_cast<uint32_t>(rays.size()),
                search == Search::any ? terminate_on_first_hit : 0};
    return {[this, constants] {
      device_.run([&](VkCommandBuffer commands) {
        vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline_);
        vkCmdPushConstants(commands, device_.layout(), VK_SHADER_STAGE_ALL, 0, sizeof(constants), &constants);
        vkCmdDispatch(commands, (constants.count + 63) / 64, 1, 1);
      });
    }};
  }

  std::vector<Hit> hits() override { return {hits_.begin(), hits_.end()}; }

  Step prepare_paths(VkExtent2D extent) override {
    paths_.emplace(device_, demo::generate_coast(), extent);
    return [this] { paths_->add_sample(); };
  }

  double mean_of_picture() override {
    const gfx::Picture picture = paths_->picture();
    return std::accumulate(picture.rgba.begin(), picture.rgba.end(), 0.0) / static_cast<double>(picture.rgba.size());
  }

 private:
  rays::Device device_;
  VkPipeline pipeline_ = VK_NULL_HANDLE;
  VkDeviceAddress structure_ = 0;
  std::span<const Hit> hits_;
  std::optional<rays::PathTracer> paths_;
};

}  // namespace

// A driver takes its number of threads from the environment.
std::unique_ptr<Tracer> make_tracer(uint32_t) { return std::make_unique<VulkanTracer>(); }

}  // namespace ray_bench
