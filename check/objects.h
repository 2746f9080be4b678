// The program's objects by their addresses: their names, where their memory lies, and whether they are still there.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "check/command.h"
#include "texel/image.h"

namespace tuff::check {

class Objects {
 public:
  // That a command buffer names an object, as of some moment.
  struct Mention {
    const void* object;
    uint64_t moment;
  };
  // What an object took with it.
  struct Loss {
    std::string what;    // Such as: buffer "mesh" was destroyed.
    Bytes own_bytes;     // Those that nothing else covers.
    uint32_t queue = 0;  // These two are of the last submission that named it.
    uint64_t submission = 0;
    std::vector<uint32_t> views;
  };
  enum class Kind : uint8_t { other, memory, buffer, image, view, sampler };

  void add(const void* object, const char* noun);
  void name(const void* object, std::string name);
  void place(const void* object, Kind kind, Bytes bytes, uint64_t address_or_index = 0, const void* image = nullptr);
  void place_image(const void* object, const texel::Image& image, Bytes bytes);
  // The first is the object's own. Freed memory takes its resources with it, and an image its views.
  std::vector<Loss> remove(const void* object);

  // As if it were, for a command buffer that is reset.
  Loss release(const void* object);

  Mention mention(const void* object);
  // What became of one of them, if any is gone. Otherwise notes their use.
  std::optional<std::string> submit(std::span<const Mention> mentions, uint32_t queue, uint64_t submission);

  // The next give nothing if all is well.
  std::optional<std::string> fate_of(const void* object);
  std::optional<std::string> fate_of_view(uint32_t index);
  std::optional<std::string> fate_of_sampler(uint32_t index);
  std::optional<std::string> fate_of_address(uint64_t address);
  std::optional<std::string> fate_of_buffer_at(const std::byte* place);

  // Of the smallest named resource there, in quotes and with a space in front.
  std::string name_at(const std::byte* place);
  // Such as: byte 16 of buffer "mesh".
  std::string describe_place(const std::byte* place);

 private:
  struct Entry {
    const char* noun = "object";
    std::string name;
    std::string shape;  // Tells an image apart while it has no name.
    Kind kind = Kind::other;
    Bytes bytes;
    uint64_t address_or_index = 0;
    std::vector<const void*> views;
    const void* image = nullptr;
    uint64_t birth = 0;
    uint32_t queue = 0;
    uint64_t submission = 0;
    std::string fate;         // Empty while it lives.
    std::string former_fate;  // Of the object that had its address before.

    [[nodiscard]] std::string describe() const;
  };
  using Resources = std::multimap<const std::byte*, const void*>;

  void end(const void* object, std::string fate, std::vector<Loss>& losses);
  const Entry* smallest_at(const std::byte* place, bool must_have_name);
  bool is_covered(Bytes bytes);

  std::mutex mutex_;
  uint64_t moment_ = 0;
  std::unordered_map<const void*, Entry> entries_;
  Resources resources_;  // Buffers and images that live, by their first bytes.
  size_t largest_resource_bytes_ = 0;
  std::map<uint32_t, std::string> lost_views_;
  std::map<uint32_t, std::string> lost_samplers_;
  std::map<uint64_t, std::string> lost_slots_;
  std::map<const std::byte*, std::pair<size_t, std::string>> lost_buffers_;
};

}  // namespace tuff::check
