// Vulkan's chapter "Sampling".
#include <algorithm>
#include <cmath>

#include "tests/texel/reference/reference.h"

namespace tuff::texel::test::reference {
namespace {

using Index = std::array<int64_t, 3>;
using Point = std::array<double, 3>;

// Under a border the index may stay outside.
int64_t wrapped(VkSamplerAddressMode mode, int64_t index, int64_t size) {
  const auto modulo = [](int64_t value, int64_t period) { return (value % period + period) % period; };
  const auto mirror = [](int64_t value) { return value >= 0 ? value : -(1 + value); };
  switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
      return modulo(index, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
      return size - 1 - mirror(modulo(index, 2 * size) - size);
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE:
      return std::clamp<int64_t>(index, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
      return std::min(mirror(index), size - 1);
    default:
      return index;
  }
}

// s, t and the face.
Point select_face(const Point& direction) {
  const auto [x, y, z] = direction;
  const auto on_face = [](double s, double t, double major, double face) {
    return Point{0.5 * s / std::abs(major) + 0.5, 0.5 * t / std::abs(major) + 0.5, major < 0 ? face + 1 : face};
  };
  if (std::abs(z) >= std::max(std::abs(x), std::abs(y))) return on_face(z < 0 ? -x : x, -y, z, 4);
  if (std::abs(y) >= std::abs(x)) return on_face(x, y < 0 ? -z : z, y, 2);
  return on_face(x < 0 ? z : -z, -y, x, 0);
}

// The texel that a ray meets when it passes just outside the face, beside this one.
Index over_cube_edge(const Index& index, int64_t face, int64_t size) {
  const auto place = [&](int64_t texel) {
    return std::clamp(static_cast<double>(2 * texel + 1 - size) / static_cast<double>(size), -1.000001, 1.000001);
  };
  const double s = place(index[0]);
  const double t = place(index[1]);
  const Point found = select_face(
      std::array<Point, 6>{{{1, -t, -s}, {-1, -t, s}, {s, 1, t}, {s, -1, -t}, {s, -t, 1}, {-s, -t, -1}}}[face]);
  const auto texel = [&](double position) { return static_cast<int64_t>(position * static_cast<double>(size)); };
  return {texel(found[0]), texel(found[1]), static_cast<int64_t>(found[2])};
}

class OneSample {
 public:
  OneSample(const TestImage& image, const ViewDescription& view, const SamplerState& sampler, const ImageCall& call,
            uint32_t lane)
      : image_(image),
        view_(view),
        sampler_(sampler),
        call_(call),
        lane_(lane),
        format_(*image.image.surface(color, 0).format) {
    const ImageDim dim = call.options.dim;
    axes_ = dim == ImageDim::d1 ? 1 : dim == ImageDim::d3 ? 3 : 2;
    for (size_t axis = 0; axis < 3; ++axis) position_[axis] = number(call.coordinate[axis]);
    const double layers = image.image.description().layers / (dim == ImageDim::cube ? 6.0 : 1.0);
    if (call.options.arrayed)
      layer_ = std::lrint(std::clamp(number(call.coordinate[dim == ImageDim::cube ? 3 : axes_]), 0.0, layers - 1));
    if (dim != ImageDim::cube) return;
    position_ = select_face(position_);
    face_ = static_cast<int64_t>(position_[2]);
    layer_ *= 6;
    is_seamless_ = sampler.seamless_cube;
  }

  Sampled filter() {
    const double lod = std::clamp<double>(number(call_.lod) + sampler_.lod_bias, sampler_.min_lod, sampler_.max_lod);
    const bool is_linear = (lod <= 0 ? sampler_.mag_filter : sampler_.min_filter) == VK_FILTER_LINEAR;
    double level = std::max<double>(std::clamp(lod, 0.0, image_.image.description().levels - 1.0), view_.min_lod);
    level = sampler_.mipmap_mode == VK_SAMPLER_MIPMAP_MODE_NEAREST ? std::ceil(level + 0.5) - 1
                                                                   : std::nearbyint(level * 256) / 256;
    for (const double whole : {std::floor(level), std::floor(level) + 1}) {
      const double level_weight = 1 - std::abs(level - whole);
      for (int corner = 0; corner < 1 << axes_ && level_weight != 0; ++corner) {
        const auto [index, weight] = tap(static_cast<uint32_t>(whole), is_linear, corner);
        if (weight == 0) continue;
        const std::vector<Values> found = texels(static_cast<uint32_t>(whole), index, is_linear);
        for (const Values& texel : found) add(texel, level_weight * weight / static_cast<double>(found.size()));
      }
    }
    result_.values = apply_swizzle(result_.values, view_.components);
    return result_;
  }

  Sampled gather() {
    Values gathered{};
    for (size_t i = 0; i < 4; ++i) {
      const std::vector<Values> found = texels(0, tap(0, true, std::array{2, 3, 1, 0}[i]).first, true);
      for (const Values& texel : found) {
        const double share =
            apply_swizzle(texel, view_.components)[call_.options.gather_component] / static_cast<double>(found.size());
        gathered[i] = &texel == found.data() ? share : gathered[i] + share;
      }
    }
    result_.values = gathered;
    return result_;
  }

 private:
  [[nodiscard]] double number(const base::LaneWords& words) const { return std::bit_cast<float>(words.lane[lane_]); }

  [[nodiscard]] Index size_of(uint32_t level) const {
    const VkExtent3D extent = image_.image.extent_texels(color, level);
    return {extent.width, extent.height, extent.depth};
  }

  [[nodiscard]] std::pair<Index, double> tap(uint32_t level, bool is_linear, int corner) const {
    Index index{};
    double weight = 1;
    for (int axis = 0; axis < axes_; ++axis) {
      double u = position_[axis] * (sampler_.unnormalized_coordinates ? 1 : static_cast<double>(size_of(level)[axis]));
      if (call_.options.has_offset) u += static_cast<int32_t>(call_.offset[axis].lane[lane_]);
      u = is_linear ? std::nearbyint((u - 0.5) * 256) / 256 : std::floor(u);
      const double whole = std::floor(u) + (corner >> axis & 1);
      weight *= 1 - std::abs(u - whole);
      index[axis] = static_cast<int64_t>(whole);
    }
    return {index, weight};
  }

  // One texel, or the three that meet at a cube's corner.
  std::vector<Values> texels(uint32_t level, Index index, bool is_linear) {
    const Index size = size_of(level);
    Index inside{};
    for (int axis = 0; axis < axes_; ++axis) {
      if (!is_seamless_) index[axis] = wrapped(sampler_.address_modes[axis], index[axis], size[axis]);
      inside[axis] = std::clamp<int64_t>(index[axis], 0, size[axis] - 1);
    }
    if (index == inside || (is_seamless_ && !is_linear))
      return {read(level, {inside[0], inside[1], inside[2] + layer_ + face_})};
    if (!is_seamless_) return {finish(border())};
    const auto over_edge = [&](const Index& outside) {
      const Index found = over_cube_edge(outside, face_, size[0]);
      return read(level, {found[0], found[1], layer_ + found[2]});
    };
    if (index[0] == inside[0] || index[1] == inside[1]) return {over_edge(index)};
    result_.meets_cube_corner = true;
    return {read(level, {inside[0], inside[1], layer_ + face_}), over_edge({index[0], inside[1]}),
            over_edge({inside[0], index[1]})};
  }

  [[nodiscard]] Values border() const {
    const VkBorderColor kind = sampler_.border_color;
    const double white = kind == VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE || kind == VK_BORDER_COLOR_INT_OPAQUE_WHITE ? 1 : 0;
    Values given{white, white, white, kind <= VK_BORDER_COLOR_INT_TRANSPARENT_BLACK ? 0.0 : 1.0};
    if (kind > VK_BORDER_COLOR_INT_OPAQUE_WHITE)
      given = to_values(format_, std::bit_cast<std::array<uint32_t, 4>>(sampler_.custom_border_color));
    Values values{0, 0, 0, 1};
    for (size_t i = 0; i < 4; ++i) values[i] = format_.channels[i].bits != 0 ? given[i] : values[i];
    return values;
  }

  // The decoders of blocks have tests of their own.
  Values read(uint32_t level, const Index& at) {
    if (!format_.is_compressed())
      return finish(decode_element(format_, image_.image.surface(color, level).element(at[0], at[1], at[2])));
    ImageCall fetch =
        call_at_texel({.dim = ImageDim::d3, .lod_mode = LodMode::given},
                      {static_cast<int32_t>(at[0]), static_cast<int32_t>(at[1]), static_cast<int32_t>(at[2])});
    fetch.lod.lane.fill(level);
    run(ImageOp::fetch, ImageView(image_.image, image_.whole(view_.type)), {}, fetch);
    return finish(to_values(format_, result_words(fetch)));
  }

  Values finish(Values texel) {
    if (call_.options.has_reference) {
      const double given = number(call_.reference);
      const auto wanted = static_cast<float>(format_.numeric == Numeric::unorm ? std::clamp(given, 0.0, 1.0) : given);
      const auto depth = static_cast<float>(texel[0]);
      const std::array passes{false,          wanted < depth,  wanted == depth, wanted <= depth,
                              wanted > depth, wanted != depth, wanted >= depth, true};
      texel[0] = passes[sampler_.compare_op] ? 1 : 0;
    }
    for (const double value : texel)
      result_.largest = std::max(result_.largest, std::isfinite(value) ? std::abs(value) : 0);
    return texel;
  }

  void add(const Values& texel, double weight) {
    const bool averages = sampler_.reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    for (size_t i = 0; i < 4; ++i) {
      double& sum = result_.values[i];
      const double term = averages ? texel[i] * weight : texel[i];
      if (is_first_) {
        sum = term;
      } else if (averages) {
        sum += term;
      } else {
        sum = sampler_.reduction == VK_SAMPLER_REDUCTION_MODE_MIN ? std::min(sum, term) : std::max(sum, term);
      }
    }
    is_first_ = false;
  }

  const TestImage& image_;
  const ViewDescription& view_;
  const SamplerState& sampler_;
  const ImageCall& call_;
  uint32_t lane_;
  const FormatInfo& format_;
  int axes_;
  Point position_{};
  int64_t layer_ = 0;
  int64_t face_ = 0;
  bool is_seamless_ = false;
  bool is_first_ = true;
  Sampled result_{};
};

}  // namespace

Sampled sample(ImageOp op, const TestImage& image, const ViewDescription& view, const SamplerState& sampler,
               const ImageCall& call, uint32_t lane) {
  OneSample one(image, view, sampler, call, lane);
  return op == ImageOp::gather ? one.gather() : one.filter();
}

}  // namespace tuff::texel::test::reference
