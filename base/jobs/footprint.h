// The memory that a job reads and writes. It may name more than is touched, never less.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace tuff::base {

class Footprint {
 public:
  using Bytes = std::span<const std::byte>;

  void read(Bytes bytes) { reads_.add(bytes, most_reads); }
  void write(Bytes bytes) { writes_.add(bytes, most_writes); }
  void read_anything() { reads_.is_anything = true; }
  void write_anything() { writes_.is_anything = true; }

  [[nodiscard]] bool reads_anything() const { return reads_.is_anything || writes_.is_anything; }
  // Whether one writes what the other touches, so that their order shows.
  [[nodiscard]] bool conflicts_with(const Footprint& other) const;

 private:
  // Past these, comparing two footprints would cost more than running their jobs side by side saves.
  static constexpr size_t most_reads = 1024;
  static constexpr size_t most_writes = 64;

  struct Range {
    uintptr_t begin, end;
  };

  struct Ranges {
    std::vector<Range> ranges;
    std::array<uint16_t, 64> recent{};  // By a hash of where a range begins, the place that it may have.
    bool is_anything = false;

    void add(Bytes bytes, size_t most);
    [[nodiscard]] bool overlaps(const Ranges& others) const;
  };

  Ranges reads_, writes_;
};

}  // namespace tuff::base
