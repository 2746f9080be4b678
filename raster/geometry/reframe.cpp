#include "raster/geometry/reframe.h"

#include <cmath>
#include <cstring>

#include "base/values/unaligned.h"

namespace tuff::raster {
namespace {

struct Pair {
  double x, y;

  Pair operator+(Pair other) const { return {x + other.x, y + other.y}; }
  Pair operator-(Pair other) const { return {x - other.x, y - other.y}; }
  Pair operator*(double scale) const { return {x * scale, y * scale}; }
};

double dot(Pair a, Pair b) { return a.x * b.x + a.y * b.y; }
double cross(Pair a, Pair b) { return a.x * b.y - a.y * b.x; }
double ratio_or_zero(double dividend, double divisor) { return divisor != 0 ? dividend / divisor : 0; }

template <class Measure>
size_t index_of_greatest(size_t count, Measure measure) {
  size_t best = 0;
  double greatest = measure(0);
  for (size_t i = 1; i < count; ++i) {
    if (const double value = measure(i); value > greatest) best = i, greatest = value;
  }
  return best;
}

// In the weights of the given vertices.
struct Axes {
  Pair origin, along, across;
};

Axes choose_axes(std::span<const ScreenCorner> corners, std::span<const CornerWeights> weights) {
  const size_t count = corners.size();
  const size_t nearest = index_of_greatest(count, [&](size_t i) { return corners[i].values[inverse_w_plane]; });
  const Pair origin = {weights[nearest].second, weights[nearest].third};
  const auto in_weights = [&](size_t i) { return Pair{weights[i].second, weights[i].third} - origin; };
  // An offset on the screen times w is linear in the weights.
  const auto in_space = [&](size_t i) {
    return Pair{static_cast<double>(corners[i].x_subpixels - corners[nearest].x_subpixels),
                static_cast<double>(corners[i].y_subpixels - corners[nearest].y_subpixels)} *
           (1.0 / corners[i].values[inverse_w_plane]);
  };
  const size_t farthest = index_of_greatest(count, [&](size_t i) { return dot(in_space(i), in_space(i)); });
  const Pair along = in_weights(farthest);
  const size_t widest = index_of_greatest(count, [&](size_t i) { return std::abs(cross(along, in_weights(i))); });
  if (cross(along, in_weights(widest)) == 0) return {origin, along, {}};
  const double lean =
      ratio_or_zero(dot(in_space(widest), in_space(farthest)), dot(in_space(farthest), in_space(farthest)));
  return {origin, along, in_weights(widest) - along * lean};
}

Pair coordinates_in(const Axes& axes, CornerWeights weights) {
  const Pair offset = Pair{weights.second, weights.third} - axes.origin;
  const double area = cross(axes.along, axes.across);
  if (area == 0) return {ratio_or_zero(dot(offset, axes.along), dot(axes.along, axes.along)), 0};
  return {cross(offset, axes.across) / area, cross(axes.along, offset) / area};
}

// The weights that give a stand-in its varyings.
struct Mix {
  Pair perspective, linear;
};

// Without perspective, a vertex weighs in proportion to its w as well. A stand-in's own w is only a unit for that.
std::array<Mix, 3> mix_stand_ins(const Axes& axes, const Frame& given, const Frame& stand_ins) {
  const Pair w_changes = {double{given.w[1]} - given.w[0], double{given.w[2]} - given.w[0]};
  const auto times_w = [&](Pair weights) { return Pair{weights.x * given.w[1], weights.y * given.w[2]}; };
  const Pair linear_origin = times_w(axes.origin) * ratio_or_zero(1, given.w[0] + dot(axes.origin, w_changes));
  const auto at_end_of = [&](Pair axis, float w) {
    return Mix{axes.origin + axis, linear_origin + (times_w(axis) - linear_origin * dot(axis, w_changes)) * (1.0 / w)};
  };
  return {Mix{axes.origin, linear_origin}, at_end_of(axes.along, stand_ins.w[1]),
          at_end_of(axes.across, stand_ins.w[2])};
}

std::array<float, 3> all_three(Pair weights) {
  return {static_cast<float>(1 - weights.x - weights.y), static_cast<float>(weights.x), static_cast<float>(weights.y)};
}

void write_varyings(const Linkage& linkage, const Frame& given, const Mix& mix, std::byte* arena, uint32_t record) {
  for (const Varying& varying : std::span(linkage.varyings).first(linkage.varying_count)) {
    if (varying.mode == base::SlotUse::flat) continue;
    const Pair weights = is_linear(varying.mode) ? mix.linear : mix.perspective;
    for (size_t component = 0; component < 4; ++component) {
      if ((varying.component_mask >> component & 1U) == 0) continue;
      std::byte* const words = arena + size_t{varying.record_group} * group_bytes + component * sizeof(float);
      const auto at = [&](size_t vertex) { return double{base::read_unaligned<float>(words + given.records[vertex])}; };
      const auto value = static_cast<float>(
          at(0) == at(1) && at(0) == at(2) ? at(0) : at(0) + dot(weights, {at(1) - at(0), at(2) - at(0)}));
      std::memcpy(words + record, &value, sizeof(value));
    }
  }
}

}  // namespace

std::array<uint32_t, 3> reframe(const Linkage& linkage, const Frame& given, std::span<ScreenCorner> corners,
                                std::span<const CornerWeights> weights, std::byte* arena, uint32_t& arena_next) {
  const Axes axes = choose_axes(corners, weights);
  std::array<float, 2> largest{};
  for (size_t i = 0; i < corners.size(); ++i) {
    std::array<float, 4>& values = corners[i].values;
    const Pair over_w = coordinates_in(axes, weights[i]) * values[inverse_w_plane];
    values[weight1_plane] = static_cast<float>(over_w.x);
    values[weight2_plane] = static_cast<float>(over_w.y);
    largest = {std::max(largest[0], std::abs(values[weight1_plane])),
               std::max(largest[1], std::abs(values[weight2_plane]))};
  }

  const auto unit_for = [](float over_w) { return std::isnormal(over_w) ? 1 / over_w : 1.0F; };
  Frame stand_ins = {.w = {1, unit_for(largest[0]), unit_for(largest[1])}};
  const std::array<Mix, 3> mixes = mix_stand_ins(axes, given, stand_ins);
  uint32_t next = arena_next;
  for (size_t i = 0; i < 3; ++i) {
    const StandInHeader header = {all_three(mixes[i].perspective), given.records[i], all_three(mixes[i].linear), 0};
    std::memcpy(arena + next, &header, sizeof(header));
    stand_ins.records[i] = next + uint32_t{sizeof(header)};
    write_varyings(linkage, given, mixes[i], arena, stand_ins.records[i]);
    const size_t w_offset = size_t{linkage.position_group} * group_bytes + 3 * sizeof(float);
    if (linkage.has_linear) std::memcpy(arena + stand_ins.records[i] + w_offset, &stand_ins.w[i], sizeof(float));
    next = stand_ins.records[i] + linkage.record_bytes();
  }
  arena_next += stand_in_bytes(linkage.record_bytes());
  return stand_ins.records;
}

}  // namespace tuff::raster
