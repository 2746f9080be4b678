#include "examples/demo/renderer.h"

#include <cmath>
#include <map>
#include <utility>

#include "examples/support/procedural.h"

// Compiled shaders.
#include "cutout_shadow.frag.h"
#include "masked.frag.h"
#include "rock.frag.h"
#include "sea.frag.h"
#include "sea.vert.h"
#include "shadow.vert.h"
#include "sky.frag.h"
#include "sky.vert.h"
#include "smoke.frag.h"
#include "solid.frag.h"
#include "surface.vert.h"

namespace demo {
namespace {

constexpr VkImageUsageFlags drawn_and_sampled = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
constexpr VkCompareOp nearer = VK_COMPARE_OP_GREATER_OR_EQUAL;

VkExtent2D halved(VkExtent2D extent) { return {extent.width / 2, extent.height / 2}; }

gfx::Pass make_scene_pass(gfx::Device& device, VkExtent2D extent, VkSampleCountFlagBits samples) {
  gfx::Pass pass{.color = gfx::make_image(device, {extent, radiance_format, drawn_and_sampled}),
                 .depth = gfx::make_depth_target(device, extent, samples),
                 .clear_depth = 0};
  if (samples != VK_SAMPLE_COUNT_1_BIT) {
    pass.resolve = pass.color;
    pass.color = gfx::make_image(device, {extent, radiance_format, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, samples});
  }
  return pass;
}

gfx::Pass make_shadow_pass(gfx::Device& device) {
  return {.depth = gfx::make_image(device, {shadow_map_extent, VK_FORMAT_D16_UNORM,
                                            VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT})};
}

const gfx::Image& result_of(const gfx::Pass& pass) {
  return pass.resolve.handle != VK_NULL_HANDLE ? pass.resolve : pass.color;
}

VkSampler make_shadow_sampler(gfx::Device& device) {
  VkSamplerCreateInfo info = gfx::trilinear(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
  info.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
  info.compareEnable = VK_TRUE;
  info.compareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
  info.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
  return gfx::make_sampler(device, info);
}

glm::vec4 cloud_texel(glm::vec2 uv) { return glm::vec4(0.5F + (0.42F * gfx::tiling_noise(uv, {4, 8}, 50, 6, 0.56F))); }

glm::vec4 wave_slope_texel(glm::vec2 uv) {
  const auto height = [uv](glm::vec2 step) { return gfx::tiling_noise(uv + step / 256.0F, {8, 16}, 51, 3, 0.35F); };
  return {0.5F + 2.5F * (glm::vec2(height({1, 0}), height({0, 1})) - height({0, 0})), 0, 1};
}

// The sea binds its textures where a material would.
gfx::DescriptorSet make_sea_textures(gfx::Device& device, const gfx::Image& mirror) {
  const gfx::Binding waves =
      gfx::sampled_image(gfx::make_texture(device, gfx::paint(256, wave_slope_texel)), gfx::make_sampler(device));
  VkSampler clamped = gfx::make_sampler(device, gfx::trilinear(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE));
  return gfx::make_set(device, {gfx::sampled_image(mirror, clamped), waves, waves});
}

std::vector<gfx::DescriptorSet> upload_materials(gfx::Device& device, const Scene& scene) {
  const gfx::Image white = gfx::make_texture(device, {1, 1, {255, 255, 255, 255}});
  std::vector<gfx::Image> images;
  for (const Texture& texture : scene.textures)
    images.push_back(gfx::make_texture(device, texture.picture, texture.format));

  // A device may have as few as 4,000 samplers, so materials share them.
  std::map<std::array<int, 6>, VkSampler> samplers;
  std::vector<gfx::DescriptorSet> sets;
  for (const Material& material : scene.materials) {
    std::vector<gfx::Binding> bindings;
    for (const auto& [texture, info] : material.textures) {
      VkSampler& sampler = samplers[{info.magFilter, info.minFilter, info.mipmapMode, info.addressModeU,
                                     info.addressModeV, static_cast<int>(info.maxLod)}];
      if (sampler == VK_NULL_HANDLE) sampler = gfx::make_sampler(device, info);
      bindings.push_back(gfx::sampled_image(texture < 0 ? white : images.at(texture), sampler));
    }
    sets.push_back(gfx::make_set(device, bindings));
  }
  return sets;
}

bool blends(Shading shading) { return shading == Shading::blended || shading == Shading::smoke; }

gfx::GraphicsState surface_state(const Material& material) {
  gfx::GraphicsState state{
      .vertex_shader = surface_vert,
      .fragment_shader = solid_frag,
      .vertices = {sizeof(Vertex),
                   {{VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, position)},
                    {VK_FORMAT_R32G32B32_SFLOAT, offsetof(Vertex, normal)},
                    {VK_FORMAT_R32G32_SFLOAT, offsetof(Vertex, uv)},
                    {VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Vertex, color)}}},
      .cull = material.double_sided ? VkCullModeFlags{VK_CULL_MODE_NONE} : VkCullModeFlags{VK_CULL_MODE_BACK_BIT},
      .depth_compare = nearer,
      .depth_write = !blends(material.shading),
      .blend = blends(material.shading) ? gfx::Blend::alpha : gfx::Blend::none};
  if (material.shading == Shading::rock) state.fragment_shader = rock_frag;
  if (material.shading == Shading::masked) state.fragment_shader = masked_frag;
  if (material.shading == Shading::smoke) state.fragment_shader = smoke_frag;
  return state;
}

gfx::GraphicsState shadow_state(const Material& material) {
  gfx::GraphicsState state = surface_state(material);
  state.depth_compare = VK_COMPARE_OP_LESS;
  state.fragment_shader = cutout_shadow_frag;
  if (material.shading != Shading::masked) {
    state.vertex_shader = shadow_vert;
    state.fragment_shader = {};
    state.vertices.attributes.resize(1);
  }
  return state;
}

// Creates each program once, for one pass.
class ProgramCache {
 public:
  ProgramCache(gfx::Device& device, const gfx::Layout& layout, const gfx::Pass& pass)
      : device_(device), layout_(layout), pass_(pass) {}

  const gfx::GraphicsProgram& get(const gfx::GraphicsState& state) {
    const Key key{state.fragment_shader.data(), {state.cull, state.blend}};
    return programs_.try_emplace(key, device_, layout_, pass_, state).first->second;
  }

 private:
  using Key = std::pair<const uint32_t*, std::pair<VkCullModeFlags, gfx::Blend>>;

  gfx::Device& device_;
  const gfx::Layout& layout_;
  const gfx::Pass& pass_;
  std::map<Key, gfx::GraphicsProgram> programs_;
};

}  // namespace

Renderer::Renderer(gfx::Device& device, const Scene& scene, VkExtent2D extent, VkSampleCountFlagBits samples)
    : views_(make_views(scene, extent, halved(extent))),
      vertices_(gfx::make_buffer(device, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, scene.vertices)),
      indices_(gfx::make_buffer(device, VK_BUFFER_USAGE_INDEX_BUFFER_BIT, scene.indices)),
      shadow_{make_shadow_pass(device)},
      mirror_{make_scene_pass(device, halved(extent), VK_SAMPLE_COUNT_1_BIT)},
      camera_{make_scene_pass(device, extent, samples)},
      sea_textures_(make_sea_textures(device, mirror_.pass.color)),
      layout_(device, {make_view_sets(device), sea_textures_}, sizeof(MaterialFactors)),
      post_process_(device, result_of(camera_.pass), views_.sun_uv, samples == VK_SAMPLE_COUNT_1_BIT) {
  list_draws(device, scene);
}

gfx::DescriptorSet Renderer::make_view_sets(gfx::Device& device) {
  const gfx::Binding shadow_map = gfx::sampled_image(shadow_.pass.depth, make_shadow_sampler(device));
  const gfx::Binding clouds =
      gfx::sampled_image(gfx::make_texture(device, gfx::paint(512, cloud_texel)), gfx::make_sampler(device));
  const auto make = [&](const View& view) {
    const gfx::Buffer block = gfx::make_buffer(device, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, sizeof(view), &view);
    return gfx::make_set(device, {gfx::uniform_buffer(block), shadow_map, clouds});
  };
  shadow_.view = make(views_.sun);
  mirror_.view = make(views_.mirror);
  camera_.view = make(views_.camera);
  return camera_.view;
}

void Renderer::list_draws(gfx::Device& device, const Scene& scene) {
  const std::vector<gfx::DescriptorSet> textures = upload_materials(device, scene);
  const auto add_meshes = [&](Stage& stage, ProgramCache& programs, auto state_for, bool blending) {
    for (const Mesh& mesh : scene.meshes) {
      const Material& material = scene.materials.at(mesh.material);
      if (blends(material.shading) != blending) continue;
      stage.draws.push_back({programs.get(state_for(material)), textures[mesh.material], material.factors,
                             mesh.first_index, mesh.index_count});
    }
  };
  const gfx::GraphicsState sky{
      .vertex_shader = sky_vert, .fragment_shader = sky_frag, .depth_compare = nearer, .depth_write = false};
  const gfx::GraphicsState sea{.vertex_shader = sea_vert,
                               .fragment_shader = sea_frag,
                               .depth_compare = VK_COMPARE_OP_GREATER,
                               .blend = gfx::Blend::premultiplied};

  ProgramCache shadow_programs(device, layout_, shadow_.pass);
  add_meshes(shadow_, shadow_programs, shadow_state, false);
  for (Stage* stage : {&mirror_, &camera_}) {
    ProgramCache programs(device, layout_, stage->pass);
    add_meshes(*stage, programs, surface_state, false);
    stage->draws.push_back({.program = programs.get(sky), .textures = textures.front(), .count = 3, .indexed = false});
    if (stage == &camera_) {
      stage->draws.push_back({.program = programs.get(sea), .textures = sea_textures_, .count = 3, .indexed = false});
    }
    add_meshes(*stage, programs, surface_state, true);
  }
}

void Renderer::record_stage(VkCommandBuffer commands, const Stage& stage) const {
  gfx::begin_pass(commands, stage.pass);
  layout_.bind(commands, 0, stage.view);
  for (const Draw& draw : stage.draws) {
    draw.program.bind(commands);
    layout_.bind(commands, 1, draw.textures);
    layout_.push(commands, draw.factors);
    if (draw.indexed) {
      vkCmdDrawIndexed(commands, draw.count, 1, draw.first_index, 0, 0);
    } else {
      vkCmdDraw(commands, draw.count, 1, 0, 0);
    }
  }
  vkCmdEndRendering(commands);
}

void Renderer::record(VkCommandBuffer commands) const {
  const VkDeviceSize offset = 0;
  vkCmdBindVertexBuffers(commands, 0, 1, &vertices_.handle, &offset);
  vkCmdBindIndexBuffer(commands, indices_.handle, 0, VK_INDEX_TYPE_UINT32);

  record_stage(commands, shadow_);
  gfx::transition(commands, shadow_.pass.depth, gfx::Use::depth_target, gfx::Use::sampled);
  record_stage(commands, mirror_);
  gfx::transition(commands, mirror_.pass.color, gfx::Use::color_target, gfx::Use::sampled);
  record_stage(commands, camera_);
  gfx::transition(commands, result_of(camera_.pass), gfx::Use::color_target, gfx::Use::sampled);
  post_process_.record(commands);
}

}  // namespace demo
