// Extensions of samplers and image views.
#include "tests/driver/harness/picture.h"
#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr uint32_t red_texel = 0xFF0000FF;
constexpr uint32_t green_texel = 0xFF00FF00;

VkImageView extended_view(Gpu& gpu, const Image& image, VkImageViewType type, const void* next) {
  return gpu.create(vkCreateImageView, vkDestroyImageView,
                    {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                     .pNext = next,
                     .image = image.handle,
                     .viewType = type,
                     .format = image.shape.format,
                     .subresourceRange = whole_range(image.shape)});
}

TEST_CASE("a border has the colour that the sampler brings", "[driver]") {
  VkPhysicalDeviceCustomBorderColorFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUSTOM_BORDER_COLOR_FEATURES_EXT};
  Gpu gpu({"VK_EXT_custom_border_color"}, &features);
  const Image image = make_image(gpu, {});
  write(gpu, image, Words{red_texel});
  const VkSamplerCustomBorderColorCreateInfoEXT border{VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
                                                       nullptr,
                                                       {.float32 = {0.2F, 0.4F, 0.6F, 0.8F}},
                                                       image.shape.format};
  VkSampler sampler = gpu.create(vkCreateSampler, vkDestroySampler,
                                 {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                  .pNext = &border,
                                  .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                                  .borderColor = VK_BORDER_COLOR_FLOAT_CUSTOM_EXT});
  const auto found = evaluate(gpu, "sampler2D", sampled(image, sampler), "textureLod(t, p.xy, 0)", {{0.5F}, {2}});
  CHECK(mismatches(found, {red, {0.2F, 0.4F, 0.6F, 0.8F}}, unorm8_step) == "");
}

TEST_CASE("a cube without seamless filtering stays on its face", "[driver]") {
  VkPhysicalDeviceNonSeamlessCubeMapFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_NON_SEAMLESS_CUBE_MAP_FEATURES_EXT};
  Gpu gpu({"VK_EXT_non_seamless_cube_map"}, &features);
  const Image cube = make_image(gpu, {.layers = 6, .view_type = VK_IMAGE_VIEW_TYPE_CUBE});
  write(gpu, cube, Words{red_texel, green_texel, green_texel, green_texel, green_texel, green_texel});
  VkSampler sampler = gpu.create(vkCreateSampler, vkDestroySampler,
                                 {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                  .flags = VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT,
                                  .magFilter = VK_FILTER_LINEAR,
                                  .minFilter = VK_FILTER_LINEAR});
  const auto found = evaluate(gpu, "samplerCube", sampled(cube, sampler), "textureLod(t, p.xyz, 0)", {{1, 0.9F, 0}});
  CHECK(mismatches(found, {red}, unorm8_step) == "");
}

TEST_CASE("a view's least level of detail keeps sampling from the finer levels", "[driver]") {
  VkPhysicalDeviceImageViewMinLodFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_VIEW_MIN_LOD_FEATURES_EXT};
  Gpu gpu({"VK_EXT_image_view_min_lod"}, &features);
  Image image = make_image(gpu, {.extent = {2, 1, 1}, .levels = 2});
  write(gpu, image, Words{red_texel, red_texel});
  write(gpu, image, Words{green_texel}, {.level = 1});
  const VkImageViewMinLodCreateInfoEXT least{VK_STRUCTURE_TYPE_IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT, nullptr, 1};
  image.view = extended_view(gpu, image, VK_IMAGE_VIEW_TYPE_2D, &least);
  const auto found = evaluate(gpu, "sampler2D", sampled(image, make_sampler(gpu)), "textureLod(t, p.xy, 0)", {clear});
  CHECK(mismatches(found, {green}) == "");
}

TEST_CASE("a sliced view of a 3D image starts at its first slice and ends with its last", "[driver]") {
  VkPhysicalDeviceImageSlicedViewOf3DFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_SLICED_VIEW_OF_3D_FEATURES_EXT};
  Gpu gpu({"VK_EXT_image_sliced_view_of_3d"}, &features);
  Image image = make_image(gpu, {.format = VK_FORMAT_R32_UINT,
                                 .extent = {1, 1, 4},
                                 .view_type = VK_IMAGE_VIEW_TYPE_3D,
                                 .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  write(gpu, image, Words(4, 0));
  const VkImageViewSlicedCreateInfoEXT slices{VK_STRUCTURE_TYPE_IMAGE_VIEW_SLICED_CREATE_INFO_EXT, nullptr, 1, 2};
  image.view = extended_view(gpu, image, VK_IMAGE_VIEW_TYPE_3D, &slices);
  dispatch(gpu, R"(
    layout(binding = 0, r32ui) uniform uimage3D image;
    void main() { for (int z = 0; z < 3; ++z) imageStore(image, ivec3(0, 0, z), uvec4(10 * imageSize(image).z + z)); })",
           {storage(image)});
  CHECK(read<uint32_t>(gpu, image) == Words{0, 20, 21, 0});
}

}  // namespace
}  // namespace tuff::test
