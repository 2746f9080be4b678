// Images in memory of their own, and calls of the image functions as a shader would make them.
#pragma once

#include <bit>
#include <cstring>
#include <random>

#include "base/abi/image_abi.h"
#include "texel/transfer.h"
#include "texel/view.h"

namespace tuff::texel::test {

using base::ImageCall;
using base::ImageDim;
using base::ImageOp;
using base::LodMode;
using Rgba = std::array<float, 4>;

inline constexpr VkImageAspectFlagBits color = VK_IMAGE_ASPECT_COLOR_BIT;

// Which end of some memory touches a page that can be neither read nor written.
enum class Guard { after, before };

// Zeroed, and with no slack.
class GuardedMemory {
 public:
  explicit GuardedMemory(uint64_t size_bytes, Guard guard = Guard::after);
  ~GuardedMemory();
  GuardedMemory(const GuardedMemory&) = delete;
  GuardedMemory& operator=(const GuardedMemory&) = delete;

  std::byte* bytes;
  uint64_t size_bytes;

 private:
  std::byte* mapping_;
  uint64_t mapping_bytes_;
};

struct TestImage {
  explicit TestImage(const ImageDescription& description, Guard guard = Guard::after);

  // Of all levels and layers, and of the first aspect.
  [[nodiscard]] ViewDescription whole(VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D) const;
  void fill_randomly(std::mt19937& random);

  template <class T>
  void set(uint32_t x, uint32_t y, const T& value, uint32_t layer = 0, uint32_t level = 0, uint32_t sample = 0) {
    std::memcpy(image.surface(color, level).element(x, y, layer, sample), &value, sizeof(T));
  }

  template <class T>
  [[nodiscard]] T get(uint32_t x, uint32_t y, uint32_t layer = 0, uint32_t level = 0) const {
    T value;
    std::memcpy(&value, image.surface(color, level).element(x, y, layer), sizeof(T));
    return value;
  }

  Image image;
  GuardedMemory memory;
};

// Runs the call on a view and a sampler; the call's own descriptor is replaced.
void run(ImageOp op, const ImageView& view, const SamplerState& sampler, ImageCall& call);
// Runs the calls that the first asks for. Those whose view index is 1 get the view, and the others a null one.
void run_joined(ImageOp op, const ImageView& view, const SamplerState& sampler, ImageCall* calls);
// Runs the call as it is, on a device whose only allocation is `memory`, in slot 1.
void run_on_memory(ImageOp op, const GuardedMemory& memory, ImageCall& call);

// Every lane is active, and has these coordinates.
ImageCall call_at(base::ImageOptions options, Rgba coordinates);
ImageCall call_at_texel(base::ImageOptions options, std::array<int32_t, 3> coordinates);

inline uint32_t bits_of(float value) { return std::bit_cast<uint32_t>(value); }
std::array<uint32_t, 4> result_words(const ImageCall& call, uint32_t lane = 0);
inline Rgba result(const ImageCall& call, uint32_t lane = 0) { return std::bit_cast<Rgba>(result_words(call, lane)); }

Rgba fetch(const TestImage& image, int32_t x, int32_t y);

SamplerState sampler_with(VkFilter filter, VkSamplerAddressMode mode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);

// The sRGB curve of the Khronos Data Format Specification.
double srgb_to_linear(double value);

}  // namespace tuff::texel::test
