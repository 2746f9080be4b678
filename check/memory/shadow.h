// Who last wrote and read each byte. Whole ranges are kept as such; what a shader does is kept word by word, with the
// invocation that did it. It is not safe for several threads.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <tuple>

#include "check/order/order.h"

namespace tuff::check {

// An invocation of a command, and how far it has come. See WorkgroupHistory.
struct Actor {
  uint32_t group = 0;
  uint32_t phase = 0;
  uint16_t member = 0;
  uint16_t subgroup_phase = 0;
};

struct Conflict {
  const Use& earlier;
  const Use& later;
  const std::byte* place;
  Order::Verdict verdict;
  std::optional<std::pair<Actor, Actor>> actors;  // For a race within one command.
};

class Shadow {
 public:
  using Tell = std::function<void(const Conflict&)>;

  // Past `most_pages`, it forgets what shaders have done and starts again.
  Shadow(Order& order, size_t most_pages, Tell tell) : order_(order), most_pages_(most_pages), tell_(std::move(tell)) {}

  void touch(const Use& use, Bytes bytes);
  // For a write that is then forgotten.
  void compare_with_all(const Use& use, Bytes bytes);

  // For `touch_words`, until the next call. Zero is no use.
  uint32_t intern(const Use& use);
  // `value` is the first word that is written, if that is known.
  void touch_words(uint32_t use, Bytes bytes, const Actor& actor, std::optional<uint32_t> value);

  // Gives one of the uses that are not behind the clock, if there is any.
  std::optional<Use> forget(Bytes bytes, const Clock& clock);

 private:
  struct Span {
    const std::byte* end;
    std::shared_ptr<const Use> write;
    std::vector<std::shared_ptr<const Use>> reads;  // The last of each queue and stage.
  };
  struct Mark {
    uint32_t use : 24 = 0;
    uint32_t bytes : 4 = 0;  // A bit for each of the word's.
    uint32_t has_value : 1 = 0;
    Actor actor;
  };
  struct Cell {
    Mark write;
    uint32_t value = 0;
    std::array<Mark, 2> reads;  // By two invocations, so that one of them is not the next writer.
  };
  static constexpr uintptr_t page_bytes = 256;
  struct Page {
    std::array<Cell, page_bytes / 4> cells;
    bool has_writes = false;
  };
  using Spans = std::map<const std::byte*, Span>;

  void compare(const Use& one, const Use& other, Bytes bytes);
  void compare_with_spans(const Use& use, Bytes bytes);
  void compare_marks(const Mark& old, const Mark& mark, const std::byte* word, bool is_same_value);
  void drop_old_spans();
  Spans::iterator split_at(const std::byte* place);
  void add_read(const std::shared_ptr<const Use>& use, Bytes bytes);
  // Calls `visit(cell, word, bytes)` for those that there are.
  template <class Visit>
  void for_each_cell(Bytes bytes, bool needs_writes, const Visit& visit);

  Order& order_;
  size_t most_pages_;
  Tell tell_;
  Spans spans_;
  size_t spans_kept_ = 0;  // By the last `drop_old_spans`.
  std::map<uintptr_t, Page> pages_;
  std::pair<uintptr_t, Page*> last_page_{};
  std::vector<Use> uses_{1};
  std::map<std::tuple<uint64_t, const void*, uint32_t, Accesses>, uint32_t> use_numbers_;
};

}  // namespace tuff::check
