// Sparse buffers and images. Vulkan, "Sparse Resources", with residencyNonResidentStrict: what has no memory reads as
// zero and drops writes.
#include <unistd.h>

#include <fstream>
#include <numeric>

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr VkDeviceSize block_bytes = 65536;
constexpr uint32_t block_words = block_bytes / sizeof(uint32_t);

struct Blocks {
  VkDeviceMemory memory;
  uint32_t* words;
};

// Each word starts as its own number, counted from 1.
Blocks make_blocks(Gpu& gpu, uint32_t count) {
  const VkMemoryAllocateFlagsInfo addressed{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                            VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  VkDeviceMemory memory = gpu.create(vkAllocateMemory, vkFreeMemory,
                                     {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &addressed, count * block_bytes, 0});
  void* mapped = nullptr;
  succeed(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &mapped));
  auto* words = static_cast<uint32_t*>(mapped);
  std::iota(words, words + size_t{count} * block_words, 1);
  return {memory, words};
}

Buffer make_sparse_buffer(Gpu& gpu, VkDeviceSize size_bytes) {
  constexpr VkBufferCreateFlags flags =
      VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT | VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;
  constexpr VkBufferUsageFlags usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                                       VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  return {gpu.create(vkCreateBuffer, vkDestroyBuffer,
                     {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, flags, size_bytes, usage}),
          nullptr, size_bytes};
}

VkSparseMemoryBind one_block(uint64_t block, VkDeviceMemory memory, uint64_t memory_block = 0) {
  return {block * block_bytes, block_bytes, memory, memory_block * block_bytes};
}

VkResult bind_and_wait(Gpu& gpu, VkBindSparseInfo info) {
  gpu.finish();
  info.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO;
  const VkResult result = vkQueueBindSparse(gpu.queue, 1, &info, VK_NULL_HANDLE);
  succeed(vkQueueWaitIdle(gpu.queue));
  return result;
}

VkResult bind_blocks(Gpu& gpu, const Buffer& buffer, const std::vector<VkSparseMemoryBind>& binds) {
  const VkSparseBufferMemoryBindInfo info{buffer.handle, count_of(binds), binds.data()};
  return bind_and_wait(gpu, {.bufferBindCount = 1, .pBufferBinds = &info});
}

Words first_words_of(Gpu& gpu, const Buffer& buffer, const std::vector<uint64_t>& blocks) {
  const Buffer words = make_buffer(gpu, Words(blocks.size(), ~0U));
  for (size_t index = 0; index < blocks.size(); ++index) {
    const VkBufferCopy region{blocks[index] * block_bytes, index * sizeof(uint32_t), sizeof(uint32_t)};
    vkCmdCopyBuffer(gpu.commands(), buffer.handle, words.handle, 1, &region);
  }
  return read<uint32_t>(gpu, words);
}

size_t resident_bytes() {
  size_t all_pages = 0;
  size_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> all_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

TEST_CASE("a sparse buffer's missing blocks read as zero and drop stores, atomics and fills", "[driver][tuff]") {
  Gpu gpu;
  const Blocks blocks = make_blocks(gpu, 2);
  const Buffer buffer = make_sparse_buffer(gpu, 4 * block_bytes);
  succeed(bind_blocks(gpu, buffer, {one_block(0, blocks.memory, 1), one_block(2, blocks.memory, 0)}));
  const Buffer seen = make_buffer(gpu, Words(12));
  dispatch(gpu, R"(
    layout(local_size_x = 4) in;
    layout(binding = 0) coherent buffer Sparse { uint words[]; };
    layout(binding = 1) buffer Seen { uint before[4], added_to[4], after[4]; };
    void main() {
      const uint block = gl_LocalInvocationIndex, first = block * 16384;
      before[block] = words[first];
      words[first] = 100;
      added_to[block] = atomicAdd(words[first], 5);
      after[block] = words[first];
    })",
           {storage(buffer), storage(seen)});
  CHECK(read<uint32_t>(gpu, seen) == Words{block_words + 1, 0, 1, 0, 100, 0, 100, 0, 105, 0, 105, 0});
  vkCmdFillBuffer(gpu.commands(), buffer.handle, 0, VK_WHOLE_SIZE, 9);
  gpu.barrier();
  CHECK(first_words_of(gpu, buffer, {0, 1, 2, 3}) == Words{9, 0, 9, 0});
  CHECK(blocks.words[2 * block_words - 1] == 9);
}

TEST_CASE("two blocks of a sparse buffer can be one memory, until one is unbound", "[driver]") {
  Gpu gpu;
  const Blocks blocks = make_blocks(gpu, 1);
  const Buffer buffer = make_sparse_buffer(gpu, 3 * block_bytes);
  succeed(bind_blocks(gpu, buffer, {one_block(0, blocks.memory), one_block(2, blocks.memory)}));
  vkCmdFillBuffer(gpu.commands(), buffer.handle, 0, block_bytes, 7);
  gpu.barrier();
  CHECK(first_words_of(gpu, buffer, {0, 2}) == Words{7, 7});
  succeed(bind_blocks(gpu, buffer, {one_block(0, VK_NULL_HANDLE)}));
  CHECK(first_words_of(gpu, buffer, {0, 2}) == Words{0, 7});
}

TEST_CASE("neighbouring blocks may come from allocations that are neighbours too, in either order", "[driver]") {
  constexpr uint64_t count = 8;
  Gpu gpu;
  const Buffer buffer = make_sparse_buffer(gpu, count * block_bytes);
  std::vector<Blocks> allocations(count);
  std::ranges::generate(allocations, [&] { return make_blocks(gpu, 1); });
  std::ranges::sort(allocations, {}, &Blocks::words);
  if (GENERATE(false, true)) std::ranges::reverse(allocations);
  std::vector<VkSparseMemoryBind> binds;
  for (uint64_t block = 0; block < count; ++block) binds.push_back(one_block(block, allocations[block].memory));
  succeed(bind_blocks(gpu, buffer, binds));
  CHECK(first_words_of(gpu, buffer, {0, 1, 2, 3, 4, 5, 6, 7}) == Words(count, 1));
}

TEST_CASE("a sparse buffer of 64 GiB costs memory for its bound blocks only", "[driver][tuff]") {
  constexpr uint64_t last = (uint64_t{64} << 30) / block_bytes - 1;
  Gpu gpu(Validation::off);  // The layer's own memory would be counted.
  const Blocks blocks = make_blocks(gpu, 3);
  gpu.finish();
  const size_t before_bytes = resident_bytes();
  const Buffer buffer = make_sparse_buffer(gpu, (last + 1) * block_bytes);
  succeed(bind_blocks(
      gpu, buffer,
      {one_block(0, blocks.memory, 0), one_block(last / 2, blocks.memory, 1), one_block(last, blocks.memory, 2)}));
  CHECK(first_words_of(gpu, buffer, {0, 1, last / 2, last - 1, last}) ==
        Words{1, 0, block_words + 1, 0, 2 * block_words + 1});
  CHECK(resident_bytes() < before_bytes + (32 << 20));

  const VkDeviceAddress end = address_of(gpu, buffer) + buffer.size_bytes;
  dispatch(gpu, R"(
    #extension GL_EXT_buffer_reference : require
    layout(buffer_reference) buffer Word { uint value; };
    layout(binding = 0) buffer Places { Word present, missing; };
    void main() { missing.value = 5; present.value = 77 + missing.value * 0; })",
           {storage(make_buffer(gpu, std::vector{end - block_bytes, end - 2 * block_bytes}))});
  CHECK(first_words_of(gpu, buffer, {last - 1, last}) == Words{0, 77});
}

TEST_CASE("binds that could need too many mappings are refused, and none of them is made", "[driver][tuff]") {
  constexpr uint64_t count = 1 << 17;
  Gpu gpu(Validation::off);  // It would take seconds over so many.
  const Blocks blocks = make_blocks(gpu, 1);
  const Buffer buffer = make_sparse_buffer(gpu, count * block_bytes);
  std::vector<VkSparseMemoryBind> binds;
  for (uint64_t block = 0; block < count; ++block) binds.push_back(one_block(block, blocks.memory));
  CHECK(bind_blocks(gpu, buffer, binds) == VK_ERROR_OUT_OF_DEVICE_MEMORY);
  CHECK(first_words_of(gpu, buffer, {0, 1, count - 1}) == Words{0, 0, 0});
  binds.resize(2);
  CHECK(bind_blocks(gpu, buffer, binds) == VK_SUCCESS);
  CHECK(first_words_of(gpu, buffer, {0, 1, count - 1}) == Words{1, 1, 0});
}

// "Standard Sparse Image Block Shapes": with 32 bits to a texel, a block is 128 x 128.
constexpr int block_side = 128;

bool is_on_diagonal(int x, int y) { return x / block_side == y / block_side; }

// Two blocks each way, of which those on the diagonal have memory.
Image make_chequered_image(Gpu& gpu, VkImageUsageFlags usage) {
  const ImageShape shape{.extent = {2 * block_side, 2 * block_side, 1}};
  VkDeviceMemory memory = make_blocks(gpu, 2).memory;
  VkImage image = gpu.create(vkCreateImage, vkDestroyImage,
                             {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                              .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
                              .imageType = VK_IMAGE_TYPE_2D,
                              .format = shape.format,
                              .extent = shape.extent,
                              .mipLevels = 1,
                              .arrayLayers = 1,
                              .samples = shape.samples,
                              .usage = usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  VkMemoryRequirements whole{};
  vkGetImageMemoryRequirements(gpu.device, image, &whole);
  VkSparseImageMemoryRequirements needs{};
  uint32_t count = 1;
  vkGetImageSparseMemoryRequirements(gpu.device, image, &count, &needs);
  const VkExtent3D block = needs.formatProperties.imageGranularity;
  CHECK(std::array<uint64_t, 3>{block.width, block.height, whole.alignment} ==
        std::array<uint64_t, 3>{block_side, block_side, block_bytes});
  const std::array<VkSparseImageMemoryBind, 2> binds = {
      {{{VK_IMAGE_ASPECT_COLOR_BIT}, {0, 0, 0}, block, memory, block_bytes},
       {{VK_IMAGE_ASPECT_COLOR_BIT}, {block_side, block_side, 0}, block, memory, 0}}};
  const VkSparseImageMemoryBindInfo info{image, count_of(binds), binds.data()};
  succeed(bind_and_wait(gpu, {.imageBindCount = 1, .pImageBinds = &info}));
  change_layout(gpu, image, shape, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
  return {image, make_view(gpu, image, shape), shape};
}

TEST_CASE("a sample of a sparse image is resident if all the texels that it weighs are", "[driver][tuff]") {
  Gpu gpu;
  const Image image = make_chequered_image(gpu, VK_IMAGE_USAGE_SAMPLED_BIT);
  write(gpu, image, Words(size_t{4} * block_side * block_side, ~0U));
  const Buffer values =
      make_buffer(gpu, std::vector<Vec4>{{0.25F, 0.25F}, {0.75F, 0.25F}, {0.5F, 0.25F}, {0.75F, 0.75F}});
  dispatch(gpu, R"(
    #extension GL_ARB_sparse_texture2 : require
    layout(local_size_x = 4) in;
    layout(binding = 0) uniform sampler2D image;
    layout(binding = 1) buffer Values { vec4 values[]; };
    void main() {
      vec4 texel;
      const int code = sparseTextureLodARB(image, values[gl_LocalInvocationIndex].xy, 0, texel);
      values[gl_LocalInvocationIndex] = vec4(texel.ra, sparseTexelsResidentARB(code), 0);
    })",
           {sampled(image, make_sampler(gpu, {VK_FILTER_LINEAR})), storage(values)});
  CHECK(mismatches(read<Vec4>(gpu, values), {{1, 1, 1}, {0, 0, 0}, {0.5F, 0.5F, 0}, {1, 1, 1}}, unorm8_step) == "");
}

TEST_CASE("a sparse image keeps what is drawn or stored where it has memory", "[driver][tuff]") {
  Gpu gpu;
  const Image image = make_chequered_image(gpu, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_STORAGE_BIT);
  Canvas canvas(gpu, {.size = 2 * block_side, .clear_colour = blue});
  canvas.colours[0] = image;
  const Box box{50, 60, 200, 210};
  canvas.draw(canvas.rectangle(box, red));
  CHECK(mismatches(canvas.picture(), [&](int x, int y) {
          return !is_on_diagonal(x, y) ? clear : box.holds(x, y) ? red : blue;
        }) == "");
  dispatch(gpu, R"(
    layout(local_size_x = 8, local_size_y = 8) in;
    layout(binding = 0, rgba8) uniform image2D image;
    void main() { imageStore(image, ivec2(gl_GlobalInvocationID), vec4(0, 1, 0, 1)); })",
           {storage(image)}, {block_side / 4, block_side / 4, 1});
  CHECK(mismatches(canvas.picture(), [](int x, int y) { return is_on_diagonal(x, y) ? green : clear; }) == "");
}

}  // namespace
}  // namespace tuff::test
