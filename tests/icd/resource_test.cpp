#include <array>
#include <bit>
#include <numeric>

#include "base/abi/image_abi.h"
#include "icd/objects/device.h"
#include "icd/objects/image_view.h"
#include "icd/objects/sampler.h"
#include "icd/physical_device/limits.h"
#include "tests/icd/test_device.h"

namespace tuff::icd {
namespace {

constexpr VkImageCreateInfo small_image{.imageType = VK_IMAGE_TYPE_2D,
                                        .format = VK_FORMAT_R8_UINT,
                                        .extent = {5, 3, 1},
                                        .mipLevels = 1,
                                        .arrayLayers = 1,
                                        .samples = VK_SAMPLE_COUNT_1_BIT};

}  // namespace

TEST_CASE("a binding that would pass the end of its memory fails alone, and says so in its status", "[icd]") {
  TestDevice test;
  VkDeviceMemory memory = test.allocate(128);
  std::array<VkResult, 2> results = {VK_NOT_READY, VK_NOT_READY};
  std::array<VkBindMemoryStatus, 2> statuses{};
  std::array<VkBindBufferMemoryInfo, 2> infos{};
  for (size_t i = 0; i < 2; ++i) {
    statuses[i] = {VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS, nullptr, &results[i]};
    infos[i] = {.pNext = &statuses[i], .buffer = test.make_buffer(65 - i), .memory = memory, .memoryOffset = 64};
  }
  CHECK(bind_buffer_memory2(test.device, 2, infos.data()) == VK_ERROR_UNKNOWN);
  CHECK(results == std::array{VK_ERROR_UNKNOWN, VK_SUCCESS});
  for (const VkBindBufferMemoryInfo& info : infos) destroy_buffer(test.device, info.buffer, nullptr);
}

TEST_CASE("an image outside the limits is refused", "[icd]") {
  const TestDevice test;
  VkImageCreateInfo info = small_image;
  SECTION("format") { info.format = VK_FORMAT_UNDEFINED; }
  SECTION("no texels") { info.extent.height = 0; }
  SECTION("width") { info.extent.width = UINT32_MAX; }
  SECTION("levels") { info.mipLevels = 4; }
  SECTION("layers") { info.arrayLayers = UINT32_MAX; }
  SECTION("samples") { info.samples = VK_SAMPLE_COUNT_16_BIT; }
  VkImage image = VK_NULL_HANDLE;
  CHECK(create_image(test.device, &info, nullptr, &image) == VK_ERROR_UNKNOWN);
}

TEST_CASE("host copies honour row lengths and offsets", "[icd]") {
  TestDevice test;
  VkImage image = VK_NULL_HANDLE;
  REQUIRE(create_image(test.device, &small_image, nullptr, &image) == VK_SUCCESS);
  VkMemoryRequirements requirements{};
  get_image_memory_requirements(test.device, image, &requirements);
  REQUIRE(bind_image_memory(test.device, image, test.allocate(requirements.size), 0) == VK_SUCCESS);

  constexpr VkImageSubresourceLayers whole{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  std::array<uint8_t, 30> rows_of_ten{};
  std::iota(rows_of_ten.begin(), rows_of_ten.end(), 0);
  const VkMemoryToImageCopy upload{
      .pHostPointer = rows_of_ten.data(), .memoryRowLength = 10, .imageSubresource = whole, .imageExtent = {5, 3, 1}};
  const VkCopyMemoryToImageInfo upload_info{.dstImage = image, .regionCount = 1, .pRegions = &upload};
  REQUIRE(copy_memory_to_image(test.device, &upload_info) == VK_SUCCESS);

  std::array<uint8_t, 4> corner{};
  const VkImageToMemoryCopy download{
      .pHostPointer = corner.data(), .imageSubresource = whole, .imageOffset = {3, 1, 0}, .imageExtent = {2, 2, 1}};
  const VkCopyImageToMemoryInfo download_info{.srcImage = image, .regionCount = 1, .pRegions = &download};
  REQUIRE(copy_image_to_memory(test.device, &download_info) == VK_SUCCESS);
  CHECK(corner == std::array<uint8_t, 4>{13, 14, 23, 24});
  destroy_image(test.device, image, nullptr);
}

TEST_CASE("the largest cube can be sampled near the far corner of its last face", "[icd]") {
  const TestDevice test;
  Device& device = from_handle(test.device);
  const uint32_t side = device_properties().limits.maxImageDimensionCube;
  Image image({.format = VK_FORMAT_R8_UNORM,
               .extent = {side, side, 1},
               .layers = 6,
               .flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT});
  const base::Pages memory(image.texels().size_bytes());  // The heap may be too small.
  image.texels().bind(memory.data());
  const uint8_t white = 255;
  const auto last_but_one = static_cast<int32_t>(side - 2);
  const VkMemoryToImageCopy upload{.pHostPointer = &white,
                                   .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 5, 1},
                                   .imageOffset = {last_but_one, last_but_one, 0},
                                   .imageExtent = {1, 1, 1}};
  const VkCopyMemoryToImageInfo upload_info{.dstImage = to_handle(image), .regionCount = 1, .pRegions = &upload};
  REQUIRE(copy_memory_to_image(test.device, &upload_info) == VK_SUCCESS);

  const ImageView view(device.image_views(), image,
                       {.type = VK_IMAGE_VIEW_TYPE_CUBE,
                        .format = VK_FORMAT_R8_UNORM,
                        .range = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 6}});
  const Sampler sampler(device.samplers(), {.mag_filter = VK_FILTER_LINEAR, .min_filter = VK_FILTER_LINEAR});
  base::ImageCall call{.options = {.dim = base::ImageDim::cube}, .sampler_index = sampler.index(), .lanes = 1};
  call.image.view_index = view.index(VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE);
  // Vulkan, "Cube Map Face Selection": on the face -Z, s and t grow with -x and -y. This is a corner of the white
  // texel.
  const float toward_corner = -(1 - 2.0F / static_cast<float>(side));
  call.coordinate[0].lane[0] = call.coordinate[1].lane[0] = std::bit_cast<uint32_t>(toward_corner);
  call.coordinate[2].lane[0] = std::bit_cast<uint32_t>(-1.0F);
  device.tables().image_functions[static_cast<size_t>(base::ImageOp::sample)](&device.tables(), &call);
  CHECK(std::bit_cast<float>(call.texel[0].lane[0]) == Approx(0.25).margin(1.0 / 255));
}

TEST_CASE("private data belongs to one slot and one object, and a new slot starts at zero", "[icd]") {
  TestDevice test;
  const auto device_id = reinterpret_cast<uint64_t>(test.device);
  const auto memory_id = reinterpret_cast<uint64_t>(test.allocate(1));
  const VkPrivateDataSlotCreateInfo info{};
  VkPrivateDataSlot slot = VK_NULL_HANDLE;
  const auto read = [&](VkObjectType type, uint64_t object) {
    uint64_t data = 99;
    get_private_data(test.device, type, object, slot, &data);
    return data;
  };

  for (int round = 0; round < 2; ++round) {
    REQUIRE(create_private_data_slot(test.device, &info, nullptr, &slot) == VK_SUCCESS);
    CHECK(read(VK_OBJECT_TYPE_DEVICE, device_id) == 0);
    CHECK(set_private_data(test.device, VK_OBJECT_TYPE_DEVICE, device_id, slot, 5) == VK_SUCCESS);
    CHECK(read(VK_OBJECT_TYPE_DEVICE, device_id) == 5);
    CHECK(read(VK_OBJECT_TYPE_DEVICE_MEMORY, memory_id) == 0);
    destroy_private_data_slot(test.device, slot, nullptr);
  }
}

}  // namespace tuff::icd
