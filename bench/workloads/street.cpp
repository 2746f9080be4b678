// A street as a glTF viewer draws it: many draws with materials of their own, compressed and anisotropic textures,
// trees of alpha-tested cards, and two shadow cascades.
#include <cmath>
#include <memory>

#include "bench/mesh.h"
#include "bench/screen_pass.h"
#include "bench/textures.h"
#include "examples/support/procedural.h"

// Compiled shaders.
#include "street_cutout.frag.h"
#include "street_masked.frag.h"
#include "street_opaque.frag.h"
#include "yard.vert.h"

namespace bench {
namespace {

constexpr glm::vec3 street_eye(1, 2.5F, 0);
constexpr int wall_material_count = 4;
constexpr int leaf_material = wall_material_count;

MeshVertex road_vertex(glm::vec2 uv) {
  return {{(uv.x - 0.5F) * 60, 0, 4 - (uv.y * 160)}, {0, 1, 0}, uv * glm::vec2(5, 27)};
}

// A unit tower with rounded corners and a ledge at each storey.
MeshVertex tower_vertex(glm::vec2 uv) {
  const glm::vec2 circle(std::cos(uv.x * gfx::full_turn), -std::sin(uv.x * gfx::full_turn));
  const glm::vec2 outward = glm::normalize(circle * circle * circle);
  const float ledge = 1 + (0.02F * std::cos(uv.y * 8 * gfx::full_turn));
  const glm::vec2 outline = circle * ledge / std::sqrt(glm::length(circle * circle));
  return {{outline.x, uv.y, outline.y}, {outward.x, 0, outward.y}, uv * glm::vec2(2.5F, 3)};
}

MeshVertex card_vertex(glm::vec2 uv) { return {{2.0F * uv - 1.0F, 0}, {0, 0.6F, 0.8F}, uv * glm::vec2(0.5F, 1)}; }

struct StreetObject {
  const Mesh* mesh;
  int material;
  glm::mat4 to_world;
};

class Street {
 public:
  explicit Street(gfx::Device& device)
      : road_(device, 16, 32, road_vertex), tower_(device, 32, 16, tower_vertex), card_(device, 1, 1, card_vertex) {
    make_materials(device);
    for (int index = 0; index < 64; ++index) {
      const auto random = [index](int salt) { return gfx::hash(index, salt, 21); };
      const glm::vec3 side(index % 2 == 0 ? -1 : 1, 1, 1);
      const glm::vec3 place(11 + (index / 2 % 2 * 12), 0, -6 - (index / 4 * 9));
      const glm::vec3 size(3.5F + random(0), 8 + (14 * random(1)), 3.8F);
      opaque_.push_back(
          {&tower_, index / 3 % wall_material_count, glm::scale(glm::translate(glm::mat4(1), place * side), size)});
    }
    opaque_.push_back({&road_, 0, glm::mat4(1)});
    for (int index = 0; index < 16 * 40; ++index) {
      const auto random = [index](int salt) { return gfx::hash(index, salt, 22) - 0.5F; };
      const int tree = index / 40;
      const glm::vec3 crown(tree % 2 == 0 ? -4.5F : 5.0F, 4, -10 - (tree / 2 * 9));
      const glm::mat4 place = glm::translate(glm::mat4(1), crown + 3.0F * glm::vec3(random(0), random(1), random(2)));
      masked_.push_back({&card_, leaf_material,
                         glm::scale(glm::rotate(place, 2 * random(3), {random(4), random(5), 0.2F}), glm::vec3(0.6F))});
    }
  }
  Street(const Street&) = delete;
  Street& operator=(const Street&) = delete;

  [[nodiscard]] const gfx::DescriptorSet& any_material() const { return materials_[0]; }

  void draw(VkCommandBuffer commands, const gfx::Layout& layout, const glm::mat4& to_clip, bool masked) const {
    for (const StreetObject& object : masked ? masked_ : opaque_) {
      layout.bind(commands, 1, materials_.at(object.material));
      layout.push(commands, Transforms{to_clip * object.to_world, object.to_world});
      object.mesh->draw(commands);
    }
  }

 private:
  void make_materials(gfx::Device& device) {
    struct Material {
      glm::vec4 base_color_factor;
      float metallic_factor, roughness_factor, alpha_cutoff;
      VkBool32 has_detail_maps;
    };
    VkSamplerCreateInfo anisotropic = gfx::trilinear();
    anisotropic.anisotropyEnable = VK_TRUE;
    anisotropic.maxAnisotropy = 8;
    const auto map = [&, sampler = gfx::make_sampler(device, anisotropic)](int seed, VkFormat format) {
      return gfx::sampled_image(compressed_blotches(device, seed, format), sampler);
    };
    const std::array colors{map(1, VK_FORMAT_BC1_RGB_SRGB_BLOCK), map(3, VK_FORMAT_BC7_UNORM_BLOCK)};
    const gfx::Binding normals = map(5, VK_FORMAT_BC5_UNORM_BLOCK);
    const gfx::Binding surfaces = map(7, VK_FORMAT_BC1_RGB_UNORM_BLOCK);
    const auto add = [&](const gfx::Binding& color, const Material& material) {
      const gfx::Buffer uniforms =
          gfx::make_buffer(device, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, sizeof(material), &material);
      materials_.push_back(gfx::make_set(device, {color, normals, surfaces, gfx::uniform_buffer(uniforms)}));
    };
    for (int index = 0; index < wall_material_count; ++index) {
      const glm::vec4 tint(0.6F + 0.4F * glm::vec3(gfx::hash(index, 0), gfx::hash(index, 1), gfx::hash(index, 2)), 1);
      add(colors.at(index % 2), {tint, 0.3F, 1, 0, index < 3 ? VK_TRUE : VK_FALSE});
    }
    const gfx::Picture leaves = gfx::paint(256, [](glm::vec2 uv) {
      const float cover =
          1.1F - (1.5F * glm::distance(uv, glm::vec2(0.5F))) + (0.3F * gfx::tiling_noise(uv, {8, 8}, 9, 1));
      return glm::vec4(0.3F, 0.5F + (0.1F * cover), 0.25F, cover);
    });
    add(gfx::sampled_image(gfx::make_texture(device, leaves), gfx::make_sampler(device)),
        {glm::vec4(1), 0, 0.8F, 0.5F, VK_FALSE});
  }

  Mesh road_, tower_, card_;
  std::vector<gfx::DescriptorSet> materials_;
  std::vector<StreetObject> opaque_, masked_;
};

glm::mat4 cascade_around(const glm::vec3& centre, float radius) {
  const glm::vec3 to_sun(0.358F, 0.597F, 0.717F);
  return glm::orthoRH_ZO(-radius, radius, radius, -radius, 0.0F, 240.0F) *
         glm::lookAt(centre + 120.0F * to_sun, centre, {0, 1, 0});
}

}  // namespace

Frame create_street(gfx::Device& device, VkExtent2D extent) {
  struct Scene {
    std::array<glm::mat4, 2> to_cascade;
    glm::vec4 camera;
  };
  const Scene scene{{cascade_around({0, 4, -14}, 22), cascade_around({0, 8, -80}, 70)}, {street_eye, 28}};
  const glm::mat4 camera =
      gfx::perspective(50, 16.0F / 9.0F, 0.5F, 200) * glm::lookAt(street_eye, {0, 5, -40}, {0, 1, 0});
  const auto street = std::make_shared<const Street>(device);

  VkSamplerCreateInfo comparing = gfx::trilinear(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
  comparing.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
  comparing.compareEnable = VK_TRUE;
  comparing.compareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
  VkSampler shadow_sampler = gfx::make_sampler(device, comparing);
  const auto cascade = [&] { return gfx::Pass{.depth = make_sampled_target(device, {1024, 1024}, gfx::depth_format)}; };
  const std::array cascades{cascade(), cascade()};
  const gfx::DescriptorSet set = gfx::make_set(
      device,
      {gfx::uniform_buffer(gfx::make_buffer(device, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, sizeof(scene), &scene)),
       gfx::sampled_image(cascades[0].depth, shadow_sampler), gfx::sampled_image(cascades[1].depth, shadow_sampler),
       gfx::sampled_image(sky_cube(device), gfx::make_sampler(device))});
  const gfx::Layout layout(device, {set, street->any_material()}, sizeof(Transforms));
  const gfx::Pass pass{.color = gfx::make_color_target(device, extent),
                       .depth = gfx::make_depth_target(device, extent),
                       .clear_color = {{0.35F, 0.42F, 0.5F, 1}}};

  using Programs = std::array<gfx::GraphicsProgram, 2>;  // Opaque and masked.
  const auto program = [&](const gfx::Pass& target, gfx::Spirv shader) {
    return gfx::GraphicsProgram(
        device, layout, target,
        {.vertex_shader = yard_vert, .fragment_shader = shader, .vertices = Mesh::vertex_layout()});
  };
  const Programs casting{program(cascades[0], {}), program(cascades[0], street_cutout_frag)};
  const Programs shading{program(pass, street_opaque_frag), program(pass, street_masked_frag)};

  const auto record = [=](VkCommandBuffer commands) {
    const auto draw_pass = [&](const gfx::Pass& target, const Programs& programs, const glm::mat4& to_clip) {
      gfx::begin_pass(commands, target);
      for (const bool masked : {false, true}) {
        programs.at(masked ? 1 : 0).bind(commands);
        street->draw(commands, layout, to_clip, masked);
      }
      vkCmdEndRendering(commands);
    };
    for (size_t index = 0; index < cascades.size(); ++index) {
      draw_pass(cascades.at(index), casting, scene.to_cascade.at(index));
      gfx::transition(commands, cascades.at(index).depth, gfx::Use::depth_target, gfx::Use::sampled);
    }
    layout.bind(commands, 0, set);
    draw_pass(pass, shading, camera);
  };
  return {record, [&device, pass] { return gfx::read_picture(device, pass.color, gfx::Use::color_target); }};
}

}  // namespace bench
