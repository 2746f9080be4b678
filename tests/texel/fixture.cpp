#include "tests/texel/fixture.h"

#include <sys/mman.h>

#include <cmath>
#include <stdexcept>
#include <vector>

#include "base/platform/pages.h"
#include "base/values/integer_math.h"

namespace tuff::texel::test {
namespace {

constexpr uint64_t guard_bytes = 65536;

struct TestDevice {
  TestDevice() {
    tables.addresses = addresses;
    tables.image_views = views.data();
    tables.samplers = samplers.data();
    install_image_functions(tables);
  }

  base::Pages address_pages{base::address_slot_count * sizeof(base::AddressEntry)};
  base::AddressEntry* addresses = reinterpret_cast<base::AddressEntry*>(address_pages.data());
  std::vector<const void*> views{base::table_size};
  std::vector<const void*> samplers{base::table_size};
  base::DeviceTables tables;
};

TestDevice& test_device() {
  static TestDevice device;
  return device;
}

}  // namespace

GuardedMemory::GuardedMemory(uint64_t size_bytes, Guard guard) : size_bytes(size_bytes) {
  const uint64_t open_bytes = base::align_up(size_bytes, guard_bytes);
  mapping_bytes_ = open_bytes + 2 * guard_bytes;
  void* mapping = mmap(nullptr, mapping_bytes_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  mapping_ = static_cast<std::byte*>(mapping);
  if (mapping == MAP_FAILED || mprotect(mapping_ + guard_bytes, open_bytes, PROT_READ | PROT_WRITE) != 0) {
    throw std::runtime_error("cannot map memory for a test image");
  }
  bytes = mapping_ + guard_bytes + (guard == Guard::after ? open_bytes - size_bytes : 0);
}

GuardedMemory::~GuardedMemory() { munmap(mapping_, mapping_bytes_); }

TestImage::TestImage(const ImageDescription& description, Guard guard)
    : image(description), memory(image.size_bytes(), guard) {
  image.bind(memory.bytes);
}

ViewDescription TestImage::whole(VkImageViewType type) const {
  const VkFormat format = image.description().format;
  const VkImageAspectFlags aspects = find_format(format)->aspects;
  return {.type = type,
          .format = format,
          .range = {aspects & (0 - aspects), 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS}};
}

void TestImage::fill_randomly(std::mt19937& random) {
  for (uint64_t at = 0; at < memory.size_bytes; at += 4) {
    const auto word = static_cast<uint32_t>(random());
    std::memcpy(memory.bytes + at, &word, 4);
  }
}

void run_joined(ImageOp op, const ImageView& view, const SamplerState& sampler, ImageCall* calls) {
  TestDevice& device = test_device();
  const Sampler prepared(sampler);
  device.views[1] = &view;
  device.samplers[1] = &prepared;
  device.tables.image_functions[static_cast<size_t>(op)](&device.tables, calls);
  device.views[1] = device.samplers[1] = nullptr;
}

void run(ImageOp op, const ImageView& view, const SamplerState& sampler, ImageCall& call) {
  call.image = {};
  call.image.view_index = 1;
  call.sampler_index = 1;
  run_joined(op, view, sampler, &call);
}

void run_on_memory(ImageOp op, const GuardedMemory& memory, ImageCall& call) {
  TestDevice& device = test_device();
  device.addresses[1] = {memory.bytes, memory.size_bytes};
  device.tables.image_functions[static_cast<size_t>(op)](&device.tables, &call);
  device.addresses[1] = {};
}

ImageCall call_at(base::ImageOptions options, Rgba coordinates) {
  ImageCall call{.options = options, .lanes = 0xFFFF};
  for (size_t i = 0; i < 4; ++i) call.coordinate[i].lane.fill(bits_of(coordinates[i]));
  return call;
}

ImageCall call_at_texel(base::ImageOptions options, std::array<int32_t, 3> coordinates) {
  ImageCall call{.options = options, .lanes = 0xFFFF};
  for (size_t i = 0; i < 3; ++i) call.coordinate[i].lane.fill(static_cast<uint32_t>(coordinates[i]));
  return call;
}

std::array<uint32_t, 4> result_words(const ImageCall& call, uint32_t lane) {
  return {call.texel[0].lane[lane], call.texel[1].lane[lane], call.texel[2].lane[lane], call.texel[3].lane[lane]};
}

Rgba fetch(const TestImage& image, int32_t x, int32_t y) {
  ImageCall call = call_at_texel({}, {x, y});
  run(ImageOp::fetch, ImageView(image.image, image.whole()), {}, call);
  return result(call);
}

SamplerState sampler_with(VkFilter filter, VkSamplerAddressMode mode) {
  return {
      .mag_filter = filter, .min_filter = filter, .address_modes = {mode, mode, mode}, .max_lod = VK_LOD_CLAMP_NONE};
}

double srgb_to_linear(double value) {
  return value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4);
}

}  // namespace tuff::texel::test
