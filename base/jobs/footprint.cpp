#include "base/jobs/footprint.h"

#include <algorithm>

namespace tuff::base {

void Footprint::Ranges::add(Bytes bytes, size_t most) {
  if (bytes.empty() || is_anything) return;
  const auto begin = reinterpret_cast<uintptr_t>(bytes.data());
  const uintptr_t end = begin + bytes.size();
  uint16_t& place = recent[(uint64_t{begin} * 0x9E3779B97F4A7C15) >> 58];
  if (place < ranges.size() && ranges[place].begin == begin) {
    ranges[place].end = std::max(ranges[place].end, end);
  } else if (ranges.size() == most) {
    is_anything = true;
  } else {
    if (ranges.empty()) ranges.reserve(8);
    place = static_cast<uint16_t>(ranges.size());
    ranges.push_back({begin, end});
  }
}

bool Footprint::Ranges::overlaps(const Ranges& others) const {
  if (is_anything) return others.is_anything || !others.ranges.empty();
  if (others.is_anything) return !ranges.empty();
  return std::ranges::any_of(ranges, [&](Range own) {
    return std::ranges::any_of(others.ranges,
                               [&](Range other) { return own.begin < other.end && other.begin < own.end; });
  });
}

bool Footprint::conflicts_with(const Footprint& other) const {
  return writes_.overlaps(other.writes_) || writes_.overlaps(other.reads_) || other.writes_.overlaps(reads_);
}

}  // namespace tuff::base
