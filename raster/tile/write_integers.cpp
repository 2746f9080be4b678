// The colour writers for integers of fewer than 32 bits. A value that does not fit becomes the nearest that does.
#include "raster/tile/color_kernel.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

template <uint32_t Bytes, bool IsSigned>
struct IntegerCodec {
  static constexpr uint32_t bytes = Bytes;
  static TUFF_INLINE Elements encode(const ColorTarget& target, const Color& color) {
    return encode_channels<Bytes>(target, color, [](const F32x16& value, const ChannelCode& channel, uint32_t) {
      if (!IsSigned) return min(as<uint32_t>(value), channel.mask);
      const auto largest = static_cast<int32_t>(channel.mask / 2);
      return as<uint32_t>(clamp(as<int32_t>(value), -largest - 1, largest)) & channel.mask;
    });
  }
};

template <bool IsSigned>
constexpr WritersBySize integer_writers = {
    replacing_writers<IntegerCodec<1, IsSigned>>, replacing_writers<IntegerCodec<2, IsSigned>>,
    replacing_writers<IntegerCodec<4, IsSigned>>, replacing_writers<IntegerCodec<8, IsSigned>>};

}  // namespace

const WritersBySize narrow_unsigned_writers = integer_writers<false>;
const WritersBySize narrow_signed_writers = integer_writers<true>;

}  // namespace tuff::raster::TUFF_CPU_LEVEL
