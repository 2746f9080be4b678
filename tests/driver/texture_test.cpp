#include <cmath>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

// Vulkan asks for few bits of a filter's weights. This allows for eight, in the weights and in the result.
constexpr float filter_tolerance = 2.5F * unorm8_step;

constexpr SamplerShape bilinear{VK_FILTER_LINEAR};
constexpr SamplerShape trilinear{VK_FILTER_LINEAR, VK_SAMPLER_MIPMAP_MODE_LINEAR};

Image make_texture(Gpu& gpu, const ImageShape& shape, const std::vector<Vec4>& colours) {
  const Image image = make_image(gpu, shape);
  std::vector<uint8_t> bytes;
  for (const Vec4& colour : colours) {
    for (const float channel : colour) bytes.push_back(static_cast<uint8_t>(std::lround(channel * 255)));
  }
  write(gpu, image, bytes);
  return image;
}

// Level 0 is red, level 1 green and the rest blue.
Image make_mipmapped_texture(Gpu& gpu) {
  const Image image = make_image(gpu, {.extent = {16, 16, 1}, .levels = 5});
  for (uint32_t level = 0; level < 5; ++level) {
    write(gpu, image, Words(256 >> 2 * level, 0xFF000000 | 0xFFU << 8 * std::min(level, 2U)), {level});
  }
  return image;
}

TEST_CASE("each address mode picks the spec's texel", "[driver]") {
  constexpr Vec4 white{1, 1, 1, 1};
  const auto [mode, expected] = GENERATE_COPY(table<VkSamplerAddressMode, std::vector<Vec4>>({
      {VK_SAMPLER_ADDRESS_MODE_REPEAT, {green, blue, red, blue, red, green}},
      {VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT, {green, red, red, blue, blue, green}},
      {VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, {red, red, red, blue, blue, blue}},
      {VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, {white, white, red, blue, white, white}},
  }));
  CAPTURE(mode);
  Gpu gpu;
  const Descriptor texture =
      sampled(make_texture(gpu, {.extent = {3, 1, 1}}, {red, green, blue}), make_sampler(gpu, {.address = mode}));
  const auto found = evaluate(gpu, "sampler2D", texture, "textureLod(t, vec2((p.x + 0.5) / 3, 0.5), 0)",
                              {{-2}, {-1}, {0}, {2}, {3}, {4}});
  CHECK(mismatches(found, expected) == "");
}

TEST_CASE("bilinear filtering weighs four texels, across the seam of a repeating texture too", "[driver]") {
  Gpu gpu;
  const Descriptor texture =
      sampled(make_texture(gpu, {.extent = {2, 2, 1}}, {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}),
              make_sampler(gpu, {.filter = VK_FILTER_LINEAR, .address = VK_SAMPLER_ADDRESS_MODE_REPEAT}));
  const auto found =
      evaluate(gpu, "sampler2D", texture, "textureLod(t, p.xy, 0)", {{0.25F, 0.25F}, {0.375F, 0.5F}, {0.125F, 0.75F}});
  CHECK(mismatches(found, {{1, 0, 0, 0}, {0.375F, 0.125F, 0.375F, 0.125F}, {0, 0, 0.75F, 0.25F}}, filter_tolerance) ==
        "");
}

TEST_CASE("an explicit level of detail picks or mixes levels", "[driver]") {
  Gpu gpu;
  const Image image = make_mipmapped_texture(gpu);
  const auto at_levels = [&](const SamplerShape& shape) {
    return evaluate(gpu, "sampler2D", sampled(image, make_sampler(gpu, shape)), "textureLod(t, vec2(0.3), p.x)",
                    {{-1}, {0.25F}, {1}, {1.75F}, {20}});
  };
  CHECK(mismatches(at_levels(bilinear), {red, red, green, blue, blue}, filter_tolerance) == "");
  CHECK(mismatches(at_levels(trilinear), {red, {0.75F, 0.25F, 0, 1}, green, {0, 0.25F, 0.75F, 1}, blue},
                   filter_tolerance) == "");
}

TEST_CASE("the implicit level of detail is the logarithm of the texels that a pixel spans", "[driver]") {
  const auto [texels_a_pixel, expected] =
      GENERATE(table<float, Vec4>({{0.5F, red}, {2, green}, {std::sqrt(8.0F), {0, 0.5F, 0.5F, 1}}}));
  CAPTURE(texels_a_pixel);
  Gpu gpu;
  Canvas canvas(gpu);
  canvas.use(plain_vertex_source, R"(
    layout(binding = 0) uniform sampler2D t;
    layout(location = 0) in vec4 value;
    layout(location = 0) out vec4 colour;
    void main() { colour = texture(t, value.xy); })",
             {sampled(make_mipmapped_texture(gpu), make_sampler(gpu, trilinear))});
  // The scale is smaller along x, and the larger one decides.
  canvas.draw(
      {canvas.vertex(0, 0, {0, 0}), canvas.vertex(32, 0, {0.1F, 0}), canvas.vertex(0, 32, {0, 2 * texels_a_pixel})});
  // The spec lets the logarithm be approximate.
  CHECK(mismatches(canvas.picture(), expected, 0.1F) == "");
}

TEST_CASE("an array layer is rounded and clamped, and a 3D texture is filtered in depth", "[driver]") {
  Gpu gpu;
  VkSampler sampler = make_sampler(gpu, bilinear);
  const Image array = make_texture(gpu, {.layers = 3, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY}, {red, green, blue});
  CHECK(mismatches(evaluate(gpu, "sampler2DArray", sampled(array, sampler), "textureLod(t, p.yzx, 0)",
                            {{-4}, {0.6F}, {1.4F}, {9}}),
                   {red, green, green, blue}, filter_tolerance) == "");
  const Image volume = make_texture(gpu, {.extent = {1, 1, 2}, .view_type = VK_IMAGE_VIEW_TYPE_3D}, {red, green});
  CHECK(mismatches(
            evaluate(gpu, "sampler3D", sampled(volume, sampler), "textureLod(t, p.yzx, 0)", {{0.25F}, {0.625F}, {1}}),
            {red, {0.25F, 0.75F, 0, 1}, green}, filter_tolerance) == "");
}

TEST_CASE("a cube's faces are chosen and oriented by the spec's table, and filtered across edges", "[driver]") {
  Gpu gpu;
  // A texel holds its face, column and row.
  const auto texel = [](float face, float column, float row) { return Vec4{face / 5, column, row, 1}; };
  std::vector<Vec4> texels;
  for (int index = 0; index < 24; ++index) texels.push_back(texel(index >> 2, index & 1, index >> 1 & 1));
  const Image cube =
      make_texture(gpu, {.extent = {2, 2, 1}, .layers = 6, .view_type = VK_IMAGE_VIEW_TYPE_CUBE}, texels);
  const auto found = evaluate(gpu, "samplerCube", sampled(cube, make_sampler(gpu, bilinear)), "textureLod(t, p.xyz, 0)",
                              {{2, 1, 1}, {-2, 1, 1}, {1, 2, 1}, {1, -2, 1}, {1, 1, 2}, {1, 1, -2}, {2, 1, 2}});
  CHECK(mismatches(found,
                   {texel(0, 0, 0), texel(1, 1, 0), texel(2, 1, 1), texel(3, 1, 0), texel(4, 1, 0), texel(5, 0, 0),
                    texel(2, 0.5F, 0)},
                   filter_tolerance) == "");
}

TEST_CASE("a depth attachment is then sampled with a comparison, before filtering", "[driver]") {
  const VkFormat format = GENERATE(VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT);
  Gpu gpu;
  Canvas shadow_map(gpu, {.size = 2, .colour_formats = {}, .depth_format = format, .clear_depth = {0.75F, 0}});
  shadow_map.state.depth_test = VK_COMPARE_OP_LESS;
  shadow_map.draw(shadow_map.rectangle({0, 0, 1, 2}, clear, 0.25F));
  shadow_map.end();
  const Descriptor texture =
      sampled(shadow_map.depth_stencil, make_sampler(gpu, {.filter = VK_FILTER_LINEAR, .compare = VK_COMPARE_OP_LESS}));
  const auto found = evaluate(gpu, "sampler2DShadow", texture, "vec4(textureLod(t, vec3(p.x, 0.5, p.y), 0), 0, 0, 0)",
                              {{0.25F, 0.2F}, {0.25F, 0.5F}, {0.75F, 0.5F}, {0.75F, 0.8F}, {0.375F, 0.5F}});
  CHECK(mismatches(found, {{1}, {0}, {1}, {0}, {0.25F}}, filter_tolerance) == "");
}

TEST_CASE("fetches, gathers, offsets and size queries address whole texels", "[driver]") {
  Gpu gpu;
  const Image image = make_texture(gpu, {.extent = {2, 2, 1}}, {{0.2F}, {0.4F}, {0.6F}, {0.8F}});
  const auto value_of = [&](const char* expression) {
    return evaluate(gpu, "sampler2D", sampled(image, make_sampler(gpu)), expression, {{1, 0}});
  };
  CHECK(mismatches(value_of("texelFetch(t, ivec2(p), 0)"), {{0.4F}}, 1e-6F) == "");
  CHECK(mismatches(value_of("textureGather(t, vec2(0.5))"), {{0.6F, 0.8F, 0.4F, 0.2F}}, 1e-6F) == "");
  CHECK(mismatches(value_of("textureLodOffset(t, vec2(0.25), 0, ivec2(0, 1))"), {{0.6F}}, 1e-6F) == "");
  CHECK(mismatches(value_of("vec4(textureSize(t, 0), textureQueryLevels(t), 0)"), {{2, 2, 1, 0}}) == "");
}

TEST_CASE("a view's swizzle and first level apply to sampling", "[driver]") {
  Gpu gpu;
  Image image = make_mipmapped_texture(gpu);
  image.view = gpu.create(vkCreateImageView, vkDestroyImageView,
                          {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                           .image = image.handle,
                           .viewType = VK_IMAGE_VIEW_TYPE_2D,
                           .format = image.shape.format,
                           .components = {VK_COMPONENT_SWIZZLE_G, VK_COMPONENT_SWIZZLE_B, VK_COMPONENT_SWIZZLE_ONE,
                                          VK_COMPONENT_SWIZZLE_ZERO},
                           .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 1, 2, 0, 1}});
  const auto found =
      evaluate(gpu, "sampler2D", sampled(image, make_sampler(gpu)), "textureLod(t, vec2(0.5), p.x)", {{0}, {1}});
  CHECK(mismatches(found, {{1, 0, 1, 0}, {0, 1, 1, 0}}) == "");
}

TEST_CASE("a 64-bit texel is swizzled whole, in a fetch and in a gather", "[driver][tuff]") {
  VkPhysicalDeviceShaderImageAtomicInt64FeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_IMAGE_ATOMIC_INT64_FEATURES_EXT};
  Gpu gpu({"VK_EXT_shader_image_atomic_int64"}, &features);
  Image image = make_image(gpu, {.format = VK_FORMAT_R64_UINT});
  constexpr uint64_t texel = 0x700000009;
  write(gpu, image, std::vector<uint64_t>{texel});
  const auto [swizzle, expected] = GENERATE_COPY(table<VkComponentMapping, std::vector<uint64_t>>({
      {{}, {texel, 0, 0, 1, 0, 0, 0, 0}},
      {{VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_R, VK_COMPONENT_SWIZZLE_R, VK_COMPONENT_SWIZZLE_G},
       {1, texel, texel, 0, texel, texel, texel, texel}},
  }));
  image.view = gpu.create(vkCreateImageView, vkDestroyImageView,
                          {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                           .image = image.handle,
                           .viewType = VK_IMAGE_VIEW_TYPE_2D,
                           .format = image.shape.format,
                           .components = swizzle,
                           .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}});
  const Buffer results = make_buffer(gpu, 64);
  dispatch(gpu, assemble_spirv(R"(
    OpCapability Shader
    OpCapability Int64
    OpCapability Int64ImageEXT
    OpExtension "SPV_EXT_shader_image_int64"
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %texture %results
    OpExecutionMode %main LocalSize 1 1 1
    OpDecorate %texture DescriptorSet 0
    OpDecorate %texture Binding 0
    OpDecorate %results DescriptorSet 0
    OpDecorate %results Binding 1
    OpDecorate %block Block
    OpMemberDecorate %block 0 Offset 0
    OpMemberDecorate %block 1 Offset 32
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %int = OpTypeInt 32 1
    %wide = OpTypeInt 64 0
    %float = OpTypeFloat 32
    %ivec2 = OpTypeVector %int 2
    %vec2 = OpTypeVector %float 2
    %wide4 = OpTypeVector %wide 4
    %image = OpTypeImage %wide 2D 0 0 0 1 Unknown
    %combined = OpTypeSampledImage %image
    %block = OpTypeStruct %wide4 %wide4
    %to_combined = OpTypePointer UniformConstant %combined
    %to_block = OpTypePointer StorageBuffer %block
    %texture = OpVariable %to_combined UniformConstant
    %results = OpVariable %to_block StorageBuffer
    %green = OpConstant %int 1
    %first = OpConstantNull %ivec2
    %corner = OpConstantNull %vec2
    %main = OpFunction %void None %function
    %start = OpLabel
    %both = OpLoad %combined %texture
    %view = OpImage %image %both
    %fetched = OpImageFetch %wide4 %view %first
    %gathered = OpImageGather %wide4 %both %corner %green
    %pair = OpCompositeConstruct %block %fetched %gathered
    OpStore %results %pair
    OpReturn
    OpFunctionEnd)"),
           {sampled(image, make_sampler(gpu)), storage(results)});
  CHECK(read<uint64_t>(gpu, results) == expected);
}

}  // namespace
}  // namespace tuff::test
