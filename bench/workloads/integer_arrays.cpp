// The building blocks of sorting and compaction, over sixteen million bytes.
#include <random>

#include "bench/workload.h"

// Compiled shaders.
#include "histogram.comp.h"
#include "scan.comp.h"

namespace bench {
namespace {

constexpr uint32_t word_count = 1 << 22;

gfx::Buffer random_words(gfx::Device& device, size_t count) {
  std::vector<uint32_t> words(count);
  std::mt19937 random(1);  // NOLINT(cert-msc32-c, cert-msc51-cpp): every run has the same input.
  for (uint32_t& word : words) word = random();
  return gfx::make_buffer(device, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, words);
}

// Each pixel depends on all earlier words, so that one wrong word spoils the rest of the picture.
gfx::Picture digest(const gfx::Buffer& buffer, size_t count, VkExtent2D extent) {
  gfx::Picture picture = gfx::Picture::blank(extent.width, extent.height);
  uint32_t hash = 0;
  for (const uint32_t word : std::span(static_cast<const uint32_t*>(buffer.data), count))
    hash = (hash ^ word) * 16777619 + 1;
  std::mt19937 random(hash);
  for (uint8_t& byte : picture.rgba) byte = random();
  return picture;
}

}  // namespace

Frame create_scan(gfx::Device& device, VkExtent2D extent) {
  constexpr uint32_t per_group = 1024;
  const gfx::Buffer sums = random_words(device, word_count);
  const gfx::DescriptorSet set = gfx::make_set(
      device, {gfx::storage_buffer(random_words(device, word_count)),
               gfx::storage_buffer(random_words(device, word_count / per_group)), gfx::storage_buffer(sums)});
  const gfx::Layout layout(device, {set}, sizeof(uint32_t));
  const gfx::ComputeProgram program(device, layout, scan_comp);
  const auto record = [=](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set, VK_PIPELINE_BIND_POINT_COMPUTE);
    for (uint32_t step = 0; step < 3; ++step) {
      layout.push(commands, step);
      vkCmdDispatch(commands, step == 1 ? 1 : word_count / per_group, 1, 1);
      gfx::finish_compute_writes(commands);
    }
  };
  return {record, [=] { return digest(sums, word_count, extent); }};
}

Frame create_histogram(gfx::Device& device, VkExtent2D extent) {
  constexpr uint32_t bin_count = 256;
  const gfx::Buffer bins = random_words(device, bin_count);
  const gfx::DescriptorSet set =
      gfx::make_set(device, {gfx::storage_buffer(random_words(device, word_count)), gfx::storage_buffer(bins)});
  const gfx::Layout layout(device, {set});
  const gfx::ComputeProgram program(device, layout, histogram_comp);
  const auto record = [=](VkCommandBuffer commands) {
    std::fill_n(static_cast<uint32_t*>(bins.data), bin_count, 0);
    program.bind(commands);
    layout.bind(commands, 0, set, VK_PIPELINE_BIND_POINT_COMPUTE);
    vkCmdDispatch(commands, word_count / (256 * 16), 1, 1);
    gfx::finish_compute_writes(commands);
  };
  return {record, [=] { return digest(bins, bin_count, extent); }};
}

}  // namespace bench
