// Cases that read a texture: by format, filter, address mode, view type and operation.
#include "bench/sweep/cases.h"
#include "bench/sweep/patterns.h"
#include "examples/support/maths.h"

// Compiled shaders.
#include "sampling_array.h"
#include "sampling_cube.h"
#include "sampling_cube_lod.h"
#include "sampling_fetch.h"
#include "sampling_gather.h"
#include "sampling_gradient.h"
#include "sampling_integer.h"
#include "sampling_line.h"
#include "sampling_lod.h"
#include "sampling_offset.h"
#include "sampling_plain.h"
#include "sampling_shadow.h"
#include "sampling_shadow_array.h"
#include "sampling_shadow_cube.h"
#include "sampling_shadow_gather.h"
#include "sampling_volume.h"
#include "screen.vert.h"

namespace bench {
namespace {

struct Reading {
  Pattern pattern;
  gfx::Spirv shader = sampling_plain;
  VkSamplerAddressMode address_mode = VK_SAMPLER_ADDRESS_MODE_REPEAT;
  VkFilter filter = VK_FILTER_LINEAR;
  glm::vec2 span{0.9F, 0.9F};  // How much of the texture the picture covers.
  float anisotropy = 1;
  float lod = 0;
  bool compares = false;
};

struct NamedFormat {
  const char* name;
  VkFormat format;
};

constexpr NamedFormat rgba8{"rgba8", VK_FORMAT_R8G8B8A8_UNORM};
constexpr NamedFormat srgb8{"srgb8", VK_FORMAT_R8G8B8A8_SRGB};
constexpr NamedFormat r8{"r8", VK_FORMAT_R8_UNORM};
constexpr NamedFormat r16f{"r16f", VK_FORMAT_R16_SFLOAT};
constexpr NamedFormat rgba16f{"rgba16f", VK_FORMAT_R16G16B16A16_SFLOAT};
constexpr NamedFormat r32f{"r32f", VK_FORMAT_R32_SFLOAT};
constexpr NamedFormat rgba32f{"rgba32f", VK_FORMAT_R32G32B32A32_SFLOAT};
constexpr NamedFormat rgb10a2{"rgb10a2", VK_FORMAT_A2B10G10R10_UNORM_PACK32};
constexpr NamedFormat rg11b10f{"rg11b10f", VK_FORMAT_B10G11R11_UFLOAT_PACK32};
constexpr NamedFormat bc1{"bc1", VK_FORMAT_BC1_RGB_SRGB_BLOCK};
constexpr NamedFormat bc7{"bc7", VK_FORMAT_BC7_UNORM_BLOCK};

constexpr auto plain_formats = std::to_array<NamedFormat>({
    rgba8,
    srgb8,
    r8,
    r16f,
    rgba16f,
    r32f,
    rgba32f,
    rgb10a2,
    rg11b10f,
    {"bgra8", VK_FORMAT_B8G8R8A8_UNORM},
    {"rg8", VK_FORMAT_R8G8_UNORM},
    {"rg8-snorm", VK_FORMAT_R8G8_SNORM},
    {"rgba8-snorm", VK_FORMAT_R8G8B8A8_SNORM},
    {"r16", VK_FORMAT_R16_UNORM},
    {"rg16", VK_FORMAT_R16G16_UNORM},
    {"rg16-snorm", VK_FORMAT_R16G16_SNORM},
    {"rgba16", VK_FORMAT_R16G16B16A16_UNORM},
    {"rg16f", VK_FORMAT_R16G16_SFLOAT},
    {"rg32f", VK_FORMAT_R32G32_SFLOAT},
    {"565", VK_FORMAT_B5G6R5_UNORM_PACK16},
    {"4444", VK_FORMAT_B4G4R4A4_UNORM_PACK16},
    {"rgb9e5", VK_FORMAT_E5B9G9R9_UFLOAT_PACK32},
});
constexpr auto block_formats = std::to_array<NamedFormat>({
    bc1,
    {"bc1-unorm", VK_FORMAT_BC1_RGB_UNORM_BLOCK},
    {"bc3", VK_FORMAT_BC3_UNORM_BLOCK},
    {"bc4", VK_FORMAT_BC4_UNORM_BLOCK},
    {"bc5", VK_FORMAT_BC5_UNORM_BLOCK},
    bc7,
});
constexpr auto depth_formats = std::to_array<NamedFormat>(
    {{"d16", VK_FORMAT_D16_UNORM}, {"d24", VK_FORMAT_X8_D24_UNORM_PACK32}, {"d32", VK_FORMAT_D32_SFLOAT}});

Frame create_reading(gfx::Device& device, const Reading& reading) {
  struct Parameters {
    glm::vec2 along_x, along_y, origin;
    float lod;
  };
  VkSamplerCreateInfo sampler = gfx::trilinear(reading.address_mode);
  sampler.minFilter = sampler.magFilter = reading.filter;
  if (!reading.pattern.has_levels) sampler.maxLod = 0;
  if (!reading.pattern.has_levels || reading.filter == VK_FILTER_NEAREST)
    sampler.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
  sampler.anisotropyEnable = reading.anisotropy > 1 ? VK_TRUE : VK_FALSE;
  sampler.maxAnisotropy = reading.anisotropy;
  sampler.compareEnable = reading.compares ? VK_TRUE : VK_FALSE;
  sampler.compareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
  sampler.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
  const gfx::DescriptorSet set = gfx::make_set(
      device, {gfx::sampled_image(make_pattern(device, reading.pattern), gfx::make_sampler(device, sampler))});

  // The texture is turned a little about its middle, as it is on most surfaces.
  const glm::vec2 along_x = glm::vec2(0.96F, 0.28F) * reading.span.x;
  const glm::vec2 along_y = glm::vec2(-0.28F, 0.96F) * reading.span.y;
  const Parameters parameters{along_x, along_y, 0.5F - (0.5F * (along_x + along_y)), reading.lod};
  const gfx::Pass pass{.color = gfx::make_color_target(device, sweep_extent)};
  const gfx::Layout layout(device, {set}, sizeof(Parameters));
  const gfx::GraphicsProgram program(device, layout, pass,
                                     {.vertex_shader = screen_vert, .fragment_shader = reading.shader});
  return single_pass_frame(device, pass, [=](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set);
    layout.push(commands, parameters);
    vkCmdDraw(commands, 3, 1, 0, 0);
  });
}

class Readings {
 public:
  explicit Readings(std::vector<SweepCase>& cases) : cases_(cases) {}

  void add(const std::string& group, std::span<const NamedFormat> formats, Reading reading) {
    for (const NamedFormat& each : formats) {
      reading.pattern.format = each.format;
      cases_.push_back({group + "/" + each.name, [=](gfx::Device& device) { return create_reading(device, reading); }});
    }
  }
  void add(const std::string& group, std::initializer_list<NamedFormat> formats, const Reading& reading) {
    add(group, std::span(formats), reading);
  }

 private:
  std::vector<SweepCase>& cases_;
};

constexpr Pattern with_levels{.has_levels = true};

void add_filters(Readings& readings) {
  readings.add("bilinear", plain_formats, {});
  readings.add("bilinear", block_formats, {.span = {0.45F, 0.45F}});
  readings.add("trilinear", {rgba8, srgb8, r8, r16f, rgba16f, rgb10a2}, {.pattern = with_levels, .span = {1.4F, 1.4F}});
  readings.add("trilinear", block_formats, {.pattern = with_levels, .span = {0.7F, 0.7F}});
  readings.add("minified", {rgba8, bc1, block_formats[1], block_formats[2], bc7}, {.span = {3, 3}});
  readings.add("nearest", {rgba8, srgb8, r16f, rgba16f, r32f, rgb10a2, bc1}, {.filter = VK_FILTER_NEAREST});
  readings.add("nearest-levels", {rgba8}, {.pattern = with_levels, .filter = VK_FILTER_NEAREST, .span = {3, 3}});
  readings.add("anisotropic", {rgba8, srgb8, rgba16f, bc1, bc7},
               {.pattern = with_levels, .span = {1.3F, 5.1F}, .anisotropy = 16});
}

void add_address_modes(Readings& readings) {
  const std::array<std::pair<const char*, VkSamplerAddressMode>, 4> modes{
      {{"repeat", VK_SAMPLER_ADDRESS_MODE_REPEAT},
       {"mirror", VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT},
       {"edge", VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE},
       {"border", VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER}}};
  for (const auto& [name, mode] : modes)
    readings.add(name, {rgba8, r16f, rgba16f}, {.pattern = {.size = 200}, .address_mode = mode, .span = {2, 2}});
  readings.add("repeat-tiny", {rgba8}, {.pattern = {.size = 4}, .span = {100, 100}});
}

void add_view_types(Readings& readings) {
  constexpr Pattern cube{.type = VK_IMAGE_VIEW_TYPE_CUBE, .size = 256, .has_levels = true};
  readings.add("1d", {rgba8, r16f}, {{.type = VK_IMAGE_VIEW_TYPE_1D}, sampling_line});
  readings.add("array", {rgba8, r16f}, {{.type = VK_IMAGE_VIEW_TYPE_2D_ARRAY}, sampling_array});
  readings.add("3d", {rgba8, r8, r16f, rgba16f}, {{.type = VK_IMAGE_VIEW_TYPE_3D, .size = 64}, sampling_volume});
  readings.add("3d-levels", {rgba8, r16f},
               {.pattern = {.type = VK_IMAGE_VIEW_TYPE_3D, .size = 64, .has_levels = true},
                .shader = sampling_volume,
                .span = {10, 10}});
  readings.add("cube", {rgba8, rgba16f}, {cube, sampling_cube});
  readings.add("cube-small", {rgba8, srgb8, rgba16f, rg11b10f},
               {.pattern = cube, .shader = sampling_cube_lod, .lod = 6.5F});
}

void add_operations(Readings& readings) {
  constexpr VkSamplerAddressMode edge = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  constexpr VkSamplerAddressMode border = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
  readings.add("lod", {rgba8}, {.pattern = with_levels, .shader = sampling_lod, .lod = 0.5F});
  readings.add("gradient", {rgba8}, {.pattern = with_levels, .shader = sampling_gradient, .span = {1.4F, 1.4F}});
  readings.add("offset", {rgba8, r16f}, {.shader = sampling_offset});
  readings.add("offset-edge", {rgba8, rgba16f}, {.shader = sampling_offset, .address_mode = edge});
  readings.add("gather", {rgba8, srgb8, r8, r16f, rgba16f, r32f}, {.shader = sampling_gather, .address_mode = edge});
  readings.add("fetch", {rgba8, srgb8, r8, r16f, rgba16f, r32f, rgba32f, rgb10a2}, {.shader = sampling_fetch});
  readings.add("integer", {{"rgba8", VK_FORMAT_R8G8B8A8_UINT}},
               {.shader = sampling_integer, .filter = VK_FILTER_NEAREST});
  readings.add("shadow", depth_formats, {.shader = sampling_shadow, .address_mode = edge, .compares = true});
  readings.add("shadow-nearest", {depth_formats[2]},
               {.shader = sampling_shadow, .address_mode = edge, .filter = VK_FILTER_NEAREST, .compares = true});
  readings.add("shadow-gather", {depth_formats[0], depth_formats[2]},
               {.shader = sampling_shadow_gather, .address_mode = edge, .compares = true});
  readings.add("shadow-cascades", {depth_formats[0], depth_formats[2]},
               {.pattern = {.type = VK_IMAGE_VIEW_TYPE_2D_ARRAY},
                .shader = sampling_shadow_array,
                .address_mode = border,
                .span = {1.5F, 1.5F},
                .compares = true});
  readings.add(
      "shadow-cube", {depth_formats[2]},
      {.pattern = {.type = VK_IMAGE_VIEW_TYPE_CUBE, .size = 256}, .shader = sampling_shadow_cube, .compares = true});
}

}  // namespace

void add_sampling_cases(std::vector<SweepCase>& cases) {
  Readings readings(cases);
  for (const auto add : {add_filters, add_address_modes, add_view_types, add_operations}) add(readings);
}

}  // namespace bench
